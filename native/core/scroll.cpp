#include "core/scroll.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/damage.h"

namespace pixelpane {
namespace {

// In pixels. Above the rounding errors of a long drag, and far below what could show.
constexpr double kTolerance = 1e-6;
// The page places a plane with floats, which are exact to a small part of a pixel up to here.
constexpr double kMaxScroll = 1 << 17;

int32_t wrap(int32_t value, int32_t size) { return (value % size + size) % size; }

}  // namespace

std::optional<Scroll> scroll_between(const pp_transform& plane, const pp_transform& frame) {
  const auto along = [&](pp_point axis) -> std::optional<int32_t> {
    const double pixels = ((frame.origin.x - plane.origin.x) * axis.x + (frame.origin.y - plane.origin.y) * axis.y) /
                          (axis.x * axis.x + axis.y * axis.y);
    if (!(std::abs(pixels) < kMaxScroll && std::abs(pixels - std::round(pixels)) < kTolerance)) return std::nullopt;
    return static_cast<int32_t>(std::lround(pixels));
  };
  const auto x = along(plane.right), y = along(plane.down);
  return x && y ? std::optional(Scroll{*x, *y}) : std::nullopt;
}

std::vector<pp_rect> uncovered(int32_t width, int32_t height, Scroll from, Scroll to) {
  const int32_t columns = std::min(std::abs(to.x - from.x), width), rows = std::min(std::abs(to.y - from.y), height);
  std::vector<pp_rect> strips{{0, to.y > from.y ? height - rows : 0, width, rows},
                              {to.x > from.x ? width - columns : 0, to.y > from.y ? 0 : rows, columns, height - rows}};
  std::erase_if(strips, is_empty);
  return strips;
}

std::vector<Piece> pieces_of(pp_rect rect, int32_t width, int32_t height, Scroll scroll) {
  const int32_t left = std::min(rect.width, width - wrap(scroll.x + rect.x, width));
  const int32_t upper = std::min(rect.height, height - wrap(scroll.y + rect.y, height));
  std::vector<Piece> pieces;
  for (const auto& [y, rows] : {std::pair{rect.y, upper}, {rect.y + upper, rect.height - upper}}) {
    for (const auto& [x, columns] : {std::pair{rect.x, left}, {rect.x + left, rect.width - left}}) {
      if (columns == 0 || rows == 0) continue;
      pieces.push_back({{x, y, columns, rows}, wrap(scroll.x + x, width), wrap(scroll.y + y, height)});
    }
  }
  return pieces;
}

}  // namespace pixelpane
