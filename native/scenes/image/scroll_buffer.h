#pragma once

#include <pixelpane.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "painter.h"

namespace pixelpane::image {

// Keeps a window onto a painter's plane. Its memory wraps round in both directions, so that moving the window moves no
// pixels: the strips that come into view take the place of those that leave.
class ScrollBuffer {
 public:
  // Forgets what it holds.
  void reset(int width, int height) {
    window_ = {0, 0, width, height};
    pixels_.resize(size_t(width) * height);
    is_empty_ = true;
  }

  // Returns the parts of the plane that are now to be painted. None of them wraps.
  std::vector<pp_rect> move_to(int x, int y) {
    const auto [old_x, old_y, width, height] = window_;
    window_ = {x, y, width, height};
    const int new_columns = std::min(std::abs(x - old_x), width);
    const int new_rows = std::exchange(is_empty_, false) ? height : std::min(std::abs(y - old_y), height);
    std::vector<pp_rect> parts;
    split({x, y > old_y ? y + height - new_rows : y, width, new_rows}, parts);
    split({x > old_x ? x + width - new_columns : x, y > old_y ? y : y + new_rows, new_columns, height - new_rows},
          parts);
    return parts;
  }

  Painter::Target at(int x, int y) {
    return {&pixels_[size_t(wrap(y, window_.height)) * window_.width + wrap(x, window_.width)], window_.width};
  }

  // `y` counts from the top of the window.
  void copy_row(int y, uint32_t* out) {
    const uint32_t* row = at(0, window_.y + y).pixels;
    std::rotate_copy(row, row + wrap(window_.x, window_.width), row + window_.width, out);
  }

 private:
  static int wrap(int value, int size) { return (value % size + size) % size; }

  void split(pp_rect rect, std::vector<pp_rect>& parts) const {
    const int left = std::min(rect.width, window_.width - wrap(rect.x, window_.width));
    const int upper = std::min(rect.height, window_.height - wrap(rect.y, window_.height));
    for (const auto& [y, height] : {std::pair{rect.y, upper}, {rect.y + upper, rect.height - upper}}) {
      for (const auto& [x, width] : {std::pair{rect.x, left}, {rect.x + left, rect.width - left}}) {
        if (width > 0 && height > 0) parts.push_back({x, y, width, height});
      }
    }
  }

  pp_rect window_{};  // in the plane
  std::vector<uint32_t> pixels_;
  bool is_empty_ = true;
};

}  // namespace pixelpane::image
