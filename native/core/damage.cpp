#include "core/damage.h"

#include <algorithm>

namespace pixelpane {

bool is_empty(pp_rect rect) { return rect.width <= 0 || rect.height <= 0; }

pp_rect bounding_box(pp_rect a, pp_rect b) {
  if (is_empty(a)) return b;
  if (is_empty(b)) return a;
  const int32_t x = std::min(a.x, b.x), y = std::min(a.y, b.y);
  return {x, y, std::max(a.x + a.width, b.x + b.width) - x, std::max(a.y + a.height, b.y + b.height) - y};
}

pp_rect clipped(pp_rect rect, int32_t width, int32_t height) {
  const auto within = [](int64_t value, int32_t limit) {
    return static_cast<int32_t>(std::clamp<int64_t>(value, 0, limit));
  };
  const int32_t x = within(rect.x, width), y = within(rect.y, height);
  const pp_rect result{x, y, within(int64_t{rect.x} + rect.width, width) - x,
                       within(int64_t{rect.y} + rect.height, height) - y};
  return is_empty(result) ? pp_rect{} : result;
}

void DamageHistory::record(int buffer, pp_rect dirty) {
  for (Lag& lag : buffers_) {
    if (lag.age > 0) lag = {lag.age + 1, bounding_box(lag.outdated, dirty)};
  }
  buffers_[buffer] = {1, {}};
}

}  // namespace pixelpane
