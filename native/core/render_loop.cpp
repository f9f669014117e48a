#include "core/render_loop.h"

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <stdexcept>
#include <utility>

#include "core/painter.h"
#include "core/renderer_instance.h"

namespace pixelpane {
namespace {

using Clock = std::chrono::steady_clock;
using Kind = LoopEvent::Kind;

// Enough for any application that is not flooding a renderer that has hung.
constexpr size_t kMaxQueuedCommands = 4096;
constexpr size_t kMaxQueuedBytes = 64 << 20;

// Short enough not to be noticed when quitting.
constexpr std::chrono::milliseconds kGracePeriod{250};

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
                       RendererInstance::Callbacks{[this] { request_frame(); }, [this] { return stale_.load(); }});
    };
    if (call_renderer(lock, create)) {
      emit({Kind::kCreated, {}, renderer->info()});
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

  void command(std::string name, std::string data) {
    std::lock_guard lock(mutex_);
    if (commands_.size() >= kMaxQueuedCommands || queued_bytes_ + data.size() > kMaxQueuedBytes) {
      throw std::runtime_error("the renderer is too far behind with its commands");
    }
    queued_bytes_ += data.size();
    commands_.push_back({std::move(name), std::move(data)});
  }

  void wake() {
    change([] {});
  }

  void stop() {
    change([&] { stale_ = stopping_ = true; });
  }

  std::optional<std::chrono::milliseconds> busy_for() {
    std::lock_guard lock(mutex_);
    watched_ = busy_since_.has_value();
    if (!watched_) return std::nullopt;
    return std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - *busy_since_);
  }

  // Whether the thread is ending. Either way the listener is not called again.
  bool finish_within(std::chrono::milliseconds patience) {
    std::unique_lock lock(mutex_);
    listener_ = nullptr;
    return changed_.wait_for(lock, patience, [&] { return finished_; });
  }

 private:
  struct Command {
    std::string name, data;
  };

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

  // Runs `call` without the lock, and reports its failure.
  template <class Call>
  bool call_renderer(std::unique_lock<std::mutex>& lock, Call call) {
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
    if (error) emit({Kind::kError, *error});
    return !error;
  }

  void serve(std::unique_lock<std::mutex>& lock, RendererInstance& renderer) {
    Painter painter(renderer);
    while (!stopping_) {
      // Only those queued by now, so that a stream of commands cannot keep frames from being drawn. A frame must not
      // carry the serial of a request whose commands have yet to run; another frame will follow those.
      const double serial_before = request_.serial;
      for (size_t count = commands_.size(); count > 0 && !stopping_; --count) run_command(lock, renderer);
      if (stopping_) break;
      if (const std::optional<int> buffer = claim_buffer()) {
        draw(lock, painter, *buffer, commands_.empty() ? request_.serial : serial_before);
      } else if (commands_.empty()) {
        changed_.wait(lock);
      }
    }
  }

  void run_command(std::unique_lock<std::mutex>& lock, RendererInstance& renderer) {
    const Command command = std::move(commands_.front());
    commands_.pop_front();
    queued_bytes_ -= command.data.size();
    call_renderer(lock, [&] { renderer.command(command.name, command.data); });
    host_wants_frame_ = true;
  }

  std::optional<int> claim_buffer() {
    // A failing renderer publishes nothing, so nothing would pace the frames that it asks for.
    const bool wanted = host_wants_frame_ || (renderer_wants_frame_ && !last_frame_failed_);
    if (!wanted || !request_.surface) return std::nullopt;
    return request_.surface->chain.claim(/*may_skip=*/host_wants_frame_);
  }

  void draw(std::unique_lock<std::mutex>& lock, Painter& painter, int buffer, double serial) {
    FrameRequest request = request_;
    request.serial = serial;
    stale_ = host_wants_frame_ = renderer_wants_frame_ = request_.redraw_all = false;
    bool published = false;
    last_frame_failed_ = !call_renderer(lock, [&] {
      published = painter.paint(request, buffer);
      if (!published && !stale_) throw std::runtime_error("render abandoned a frame that was not stale");
    });
    if (published) emit({Kind::kFrame});
  }

  std::atomic<bool> stale_ = false;

  std::mutex mutex_;  // Guards all below. It is never held during a call into the renderer.
  std::condition_variable changed_;
  Listener listener_;
  FrameRequest request_;
  std::deque<Command> commands_;
  size_t queued_bytes_ = 0;
  std::optional<Clock::time_point> busy_since_;
  bool host_wants_frame_ = false, renderer_wants_frame_ = false, last_frame_failed_ = false;
  bool watched_ = false, stopping_ = false, finished_ = false;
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

void RenderLoop::command(std::string name, std::string data) { worker_->command(std::move(name), std::move(data)); }
void RenderLoop::wake() { worker_->wake(); }
std::optional<std::chrono::milliseconds> RenderLoop::busy_for() { return worker_->busy_for(); }
void RenderLoop::stop() { worker_->stop(); }

}  // namespace pixelpane
