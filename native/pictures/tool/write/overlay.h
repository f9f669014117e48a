#pragma once

#include <string>

#include "read/picture.h"

namespace pixelpane {

// A picture to lay over others, such as a watermark.
class Overlay {
 public:
  // `corner` is as in "bottom-right", and `opacity` goes from 0 to 1.
  Overlay(const Picture& picture, const std::string& corner, double opacity);

  // `image` is upright RGB or RGBA of 8 or 16 bits, in any profile. Pixels that the overlay does not cover stay exact.
  VImage laid_over(const VImage& image) const;

 private:
  VImage rgba_;  // upright 16-bit sRGB, in memory
  bool is_left_, is_top_;
};

}  // namespace pixelpane
