#include "core/render_loop.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <stdexcept>
#include <utility>

#include "core/painter.h"
#include "core/renderer_instance.h"

namespace pixelpane {
namespace {

using Clock = std::chrono::steady_clock;
using Kind = LoopEvent::Kind;

// Short enough not to be noticed when quitting.
constexpr std::chrono::milliseconds kGracePeriod{250};

double milliseconds_since(Clock::time_point time) {
  return std::chrono::duration<double, std::milli>(Clock::now() - time).count();
}

LoopEvent creation_of(const RendererInstance& renderer) {
  const pp_info& info = renderer.info();
  return {Kind::kCreated,
          {static_cast<double>(info.flags), static_cast<double>(info.format), info.x, info.y, info.width, info.height,
           info.min_zoom, info.max_zoom, renderer.takes_input() ? 1.0 : 0.0}};
}

}  // namespace

// The state that the thread shares with its owner. The thread keeps it alive, so that it can be left behind.
class RenderLoop::Worker {
 public:
  explicit Worker(Listener listener) : listener_(std::move(listener)) {}

  void run(const Loader& load, const std::string& argument) {
    platform::name_this_thread("pixelpane-draw");
    std::unique_lock lock(mutex_);
    std::optional<RendererInstance> renderer;
    const auto create = [&] {
      renderer.emplace(load(), argument,
                       RendererInstance::Callbacks{[this] { request_frame(); }, [this] { return stale_.load(); },
                                                   [this](LoopEvent event) { return announce(std::move(event)); }});
    };
    if (call_renderer(lock, create)) {
      emit(creation_of(*renderer));
      serve(lock, *renderer);
      call_renderer(lock, [&] { renderer.reset(); });
    }
    request_ = {};
    finished_ = true;
    emit({Kind::kStopped});
    changed_.notify_all();
  }

  void request(FrameRequest request) {
    change([&] {
      if (request.surface != request_.surface || !same_view(request, request_)) stale_ = true;
      request.redraw_all |= request_.redraw_all;
      std::swap(request_, request);  // The old surface is unmapped outside the lock.
      host_wants_frame_ = true;
    });
  }

  void post(Letter letter) {
    std::lock_guard lock(mutex_);
    inbox_.push(std::move(letter));
  }

  void note_read(MessageCount read) {
    std::lock_guard lock(mutex_);
    unread_.messages -= std::min(unread_.messages, read.messages);
    unread_.bytes -= std::min(unread_.bytes, read.bytes);
    if (unread_.messages == 0) has_dropped_ = false;
  }

  void wake() {
    change([] {});
  }

  void stop() {
    change([&] { stale_ = stopping_ = true; });
  }

  void probe() {
    std::lock_guard lock(mutex_);
    watched_ = busy_since_.has_value();
    LoopEvent event{Kind::kElapsed};
    if (watched_) event.numbers = {milliseconds_since(*busy_since_), is_exporting_ ? 1.0 : 0.0};
    emit(std::move(event));
  }

  // Whether the thread is ending. Either way the listener is not called again.
  bool finish_within(std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    listener_ = nullptr;
    return changed_.wait_for(lock, patience, [&] { return finished_; });
  }

 private:
  template <class Change>
  void change(Change apply) {
    {
      std::lock_guard lock(mutex_);
      apply();
    }
    changed_.notify_all();
  }

  void request_frame() {
    change([&] { renderer_wants_frame_ = true; });
  }

  void emit(LoopEvent event) {
    if (listener_) listener_(std::move(event));
  }

  // Passes on what the renderer says. Of a run of dropped messages, only the first is reported.
  bool announce(LoopEvent event) {
    std::lock_guard lock(mutex_);
    if (event.kind == Kind::kMessage) {
      const MessageCount then{unread_.messages + 1, unread_.bytes + event.data.size()};
      if (then.messages <= PP_MAX_UNREAD_MESSAGES && then.bytes <= PP_MAX_UNREAD_BYTES) {
        unread_ = then;
      } else {
        event = {Kind::kDropped, {}, "at most 65536 messages, or 64 MiB, may be unread"};
      }
    }
    const bool is_dropped = event.kind == Kind::kDropped;
    if (!is_dropped || !std::exchange(has_dropped_, true)) emit(std::move(event));
    return !is_dropped;
  }

  // Runs `call` without the lock, and reports its failure, to the holder of the ticket if there is one.
  template <class Call>
  bool call_renderer(std::unique_lock<std::mutex>& lock, Call call, double ticket = 0) {
    busy_since_ = Clock::now();
    if (!std::exchange(watched_, true)) emit({Kind::kBusy});
    lock.unlock();
    std::optional<std::string> error;
    try {
      call();
    } catch (const std::exception& exception) {
      error = exception.what();
    }
    lock.lock();
    busy_since_.reset();
    if (error) emit({ticket ? Kind::kRefusal : Kind::kError, {ticket}, *error});
    return !error;
  }

  void serve(std::unique_lock<std::mutex>& lock, RendererInstance& renderer) {
    Painter painter(renderer);
    while (!stopping_) {
      // Only what is queued by now, so that a stream of commands cannot keep frames from being drawn. A frame must not
      // carry the serial of a request whose commands have yet to run; another frame will follow those.
      const double serial_before = request_.serial;
      for (size_t count = inbox_.size(); count > 0 && !stopping_; --count) deliver(lock, renderer, inbox_.pop());
      if (stopping_) break;
      if (const std::optional<int> buffer = claim_buffer()) {
        draw(lock, painter, *buffer, inbox_.has_commands() ? serial_before : request_.serial);
      } else if (inbox_.size() == 0) {
        changed_.wait(lock);
      }
    }
  }

  void deliver(std::unique_lock<std::mutex>& lock, RendererInstance& renderer, const Letter& letter) {
    uint32_t outcome = PP_INPUT_REDRAW;
    std::string answer;
    const auto call = [&] {
      if (letter.input) {
        outcome = renderer.input(letter);
      } else {
        answer = renderer.command(letter.name, letter.data);
      }
    };
    if (call_renderer(lock, call, letter.ticket) && letter.ticket) {
      emit({Kind::kAnswer, {letter.ticket, outcome & PP_INPUT_CLAIM ? 1.0 : 0.0}, {}, std::move(answer)});
    }
    if (outcome & PP_INPUT_REDRAW) letter_wants_frame_ = true;
  }

  std::optional<int> claim_buffer() {
    const bool is_recording = request_.time.has_value();
    const bool is_answer = host_wants_frame_ || (letter_wants_frame_ && !is_recording);
    // A failing renderer publishes nothing, so nothing would pace the frames that it asks for.
    const bool wanted = is_answer || (renderer_wants_frame_ && !last_frame_failed_ && !is_recording);
    if (!wanted || !request_.surface) return std::nullopt;
    return request_.surface->chain.claim(/*may_skip=*/is_answer);
  }

  void draw(std::unique_lock<std::mutex>& lock, Painter& painter, int buffer, double serial) {
    FrameRequest request = request_;
    request.serial = serial;
    const bool has_changed = letter_wants_frame_ || renderer_wants_frame_;
    stale_ = host_wants_frame_ = letter_wants_frame_ = renderer_wants_frame_ = request_.redraw_all = false;
    const Clock::time_point started = Clock::now();
    bool published = false;
    is_exporting_ = request.is_final;
    last_frame_failed_ = !call_renderer(lock, [&] {
      published = painter.paint(request, buffer, has_changed);
      if (!published && !stale_) throw std::runtime_error("render abandoned a frame that was not stale");
    });
    is_exporting_ = false;
    const auto [x, y, zoom, rotation] = request.view;
    if (published) emit({Kind::kFrame, {x, y, zoom, rotation, milliseconds_since(started)}});
  }

  std::atomic<bool> stale_ = false;

  std::mutex mutex_;  // Guards all below. It is never held during a call into the renderer.
  std::condition_variable changed_;
  Listener listener_;
  FrameRequest request_;
  Inbox inbox_;
  MessageCount unread_;
  std::optional<Clock::time_point> busy_since_;
  bool host_wants_frame_ = false, letter_wants_frame_ = false, renderer_wants_frame_ = false,
       last_frame_failed_ = false;
  bool is_exporting_ = false, has_dropped_ = false, watched_ = false, stopping_ = false, finished_ = false;
};

RenderLoop::RenderLoop(Loader load, std::string argument, Listener listener)
    : worker_(std::make_shared<Worker>(std::move(listener))),
      thread_([worker = worker_, load = std::move(load), argument = std::move(argument)] {
        worker->run(load, argument);
      }) {}

RenderLoop::~RenderLoop() {
  stop();
  if (worker_->finish_within(kGracePeriod)) thread_.join();
}

void RenderLoop::request(FrameRequest request) {
  const Surface* surface = request.surface.get();
  if (surface && (request.width < 1 || request.width > surface->layout.width() || request.height < 1 ||
                  request.height > surface->layout.height())) {
    throw std::invalid_argument("the frame does not fit the surface");
  }
  worker_->request(std::move(request));
}

void RenderLoop::post(Letter letter) { worker_->post(std::move(letter)); }
void RenderLoop::note_read(MessageCount read) { worker_->note_read(read); }
void RenderLoop::wake() { worker_->wake(); }
void RenderLoop::probe() { worker_->probe(); }
void RenderLoop::stop() { worker_->stop(); }

}  // namespace pixelpane
