#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "pyramid/layout.h"

namespace pixelpane::image {

// What the painter gets from a tile: RGB, or premultiplied RGBA.
inline int shown_channels(const pyramid::Shape& shape) { return 3 + shape.has_alpha; }

// Turns the samples of tiles into the colours on screen.
class Contrast {
 public:
  // "BLACK WHITE GAMMA COLOURS": two values in the units of the tiles, a number that brightens from 1 up, and the
  // evenly spaced colours that a single band runs through, as RRGGBB each. Throws for anything else.
  Contrast(const pyramid::Shape& shape, std::string_view text);

  // Whether the samples are the colours already.
  bool is_identity() const { return is_identity_; }
  void apply(const uint8_t* samples, uint8_t* out, size_t pixels) const;

 private:
  // Enough that the darkest steps stay below one level of the screen at a gamma of 2.
  static constexpr int kSteps = 1 << 16;

  template <class Sample>
  void apply(const Sample* in, uint8_t* out, size_t pixels, double opaque) const;
  uint8_t level_of(double value) const;

  pyramid::Shape shape_;
  double black_, steps_per_unit_;
  std::vector<uint8_t> curve_;   // the level of each step from black to white
  std::vector<uint8_t> levels_;  // the level of each value, for whole samples
  std::array<std::array<uint8_t, 3>, 256> colours_;
  bool is_identity_;
};

}  // namespace pixelpane::image
