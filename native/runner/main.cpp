// pixelpane-runner: the render loop of one isolated renderer. main/host/loop/isolated.ts starts it, and speaks packets
// with it over its standard input and output. It draws straight into the segments that the main process has made.
//
// The main thread only reads orders, and never calls the renderer. So it sees the end of the pipe when the application
// has gone, however that happened and whatever the renderer is doing.
#include <cstdlib>
#include <mutex>

#include "core/orders.h"
#include "core/renderer_instance.h"
#include "runner/pipes.h"
#include "runner/wire.h"

namespace pixelpane::runner {
namespace {

// Exit handlers would pull the renderer's libraries from under its threads.
[[noreturn]] void leave(int code) { std::_Exit(code); }

class Runner {
 public:
  Runner(std::FILE* events, const Order& start)
      : events_(events),
        loop_([library = start.text] { return load_renderer(library); }, start.data,
              [this](const LoopEvent& event) { send(event); }) {}

  void take(Order order) {
    const OrderKind kind = order.kind;
    const bool is_letter = kind == OrderKind::kCommand || kind == OrderKind::kInput;
    const double ticket = is_letter ? order.numbers.at(0) : 0;
    try {
      if (kind == OrderKind::kSurface) return map(order);
      obey(loop_, std::move(order), surface_);
    } catch (const std::exception& error) {
      send({kind == OrderKind::kSurface ? EventKind::kMapped : EventKind::kRefusal, {ticket}, error.what()});
    }
  }

 private:
  void map(const Order& order) {
    surface_.reset();
    if (order.numbers.empty()) return;
    const auto at = [&](size_t index) { return static_cast<int32_t>(order.numbers.at(index)); };
    const SurfaceLayout layout(at(0), at(1), at(2));
    surface_ = std::make_shared<Surface>(layout, at(3), platform::map_writable(order.text, layout.total_bytes()));
    send({EventKind::kMapped});
  }

  void send(const LoopEvent& event) {
    std::lock_guard lock(sending_);
    if (!write_packet(events_, event) || event.kind == EventKind::kStopped) leave(0);
  }

  std::FILE* const events_;
  std::mutex sending_;
  std::shared_ptr<Surface> surface_;
  RenderLoop loop_;
};

}  // namespace
}  // namespace pixelpane::runner

int main(int count, char**) {
  using namespace pixelpane;
  if (count > 1) {
    std::fputs("pixelpane-runner is started by Pixelpane, for a renderer that is isolated\n", stderr);
    return 2;
  }
  const runner::Pipes pipes = runner::take_pipes();
  std::setvbuf(stdout, nullptr, _IONBF, 0);  // The last words before a crash matter most.
  const std::optional<Order> start = runner::read_packet<OrderKind>(pipes.orders);
  if (!start || start->kind != OrderKind::kStart) return 2;
  runner::Runner runner(pipes.events, *start);
  while (std::optional<Order> order = runner::read_packet<OrderKind>(pipes.orders)) runner.take(std::move(*order));
  runner::leave(0);
}
