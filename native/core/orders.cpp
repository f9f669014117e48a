#include "core/orders.h"

#include <cmath>
#include <stdexcept>
#include <utility>

namespace pixelpane {
namespace {

enum RequestFlag : uint32_t { kFinal = 1, kRedrawAll = 2, kCrisp = 4, kReusePans = 8 };

// Gives an order's numbers in turn. Within braces, calls happen in the order in which they are written.
class Numbers {
 public:
  explicit Numbers(const Order& order) : numbers_(order.numbers) {}
  double real() { return numbers_.at(next_++); }
  uint32_t whole() { return static_cast<uint32_t>(real()); }
  pp_point point() { return {real(), real()}; }

 private:
  const std::vector<double>& numbers_;
  size_t next_ = 0;
};

FrameRequest to_request(Numbers next, std::shared_ptr<Surface> surface) {
  FrameRequest request{.surface = std::move(surface)};
  request.width = static_cast<int32_t>(next.whole());
  request.height = static_cast<int32_t>(next.whole());
  request.scale = next.real();
  request.serial = next.real();
  const uint32_t flags = next.whole();
  request.is_final = flags & kFinal;
  request.redraw_all = flags & kRedrawAll;
  request.is_crisp = flags & kCrisp;
  request.reuses_pans = flags & kReusePans;
  if (const double time = next.real(); !std::isnan(time)) request.time = time;
  request.view = {next.real(), next.real(), next.real(), next.real()};
  request.to_world = {next.point(), next.point(), next.point()};
  return request;
}

pp_input to_input(Numbers& next) {
  return {sizeof(pp_input), next.whole(), next.whole(), next.whole(), next.whole(), next.whole(), next.whole(),
          next.whole(),     next.point(), next.point(), next.point(), next.real(),  nullptr,      nullptr};
}

}  // namespace

void obey(RenderLoop& loop, Order order, std::shared_ptr<Surface> surface) {
  Numbers next(order);
  switch (order.kind) {
    case OrderKind::kRequest:
      return loop.request(to_request(next, std::move(surface)));
    case OrderKind::kPause:
      return loop.request({});
    case OrderKind::kCommand:
      return loop.post({std::move(order.text), std::move(order.data), next.real()});
    case OrderKind::kInput:
      return loop.post({std::move(order.text), std::move(order.data), next.real(), to_input(next)});
    case OrderKind::kWake:
      return loop.wake();
    case OrderKind::kRead:
      return loop.note_read({next.whole(), next.whole()});
    case OrderKind::kProbe:
      return loop.probe();
    case OrderKind::kStop:
      return loop.stop();
    default:
      throw std::invalid_argument("a render loop takes no such order");
  }
}

}  // namespace pixelpane
