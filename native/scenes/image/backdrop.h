// What shows around the picture, and through it.
#pragma once

#include <pixelpane.h>

#include <cstdint>

namespace pixelpane::image {

inline uint32_t outside_colour(pp_format format) { return pp_pixel(format, 0x1e, 0x1f, 0x22, 0xff); }

// Its squares keep their size on screen and stay upright, and they move with the picture's corner.
class Checkerboard {
 public:
  Checkerboard(const pp_transform& to_world, double device_pixels_per_css_pixel);

  // Which of the two kinds of row this is.
  bool is_odd_row(int y) const;
  void fill_row(int x, bool is_odd, uint8_t* greys, int count) const;

 private:
  int square_, left_, top_;  // device pixels
};

}  // namespace pixelpane::image
