#pragma once

#include <pixelpane.h>

#include <array>

#include "mandelbrot/kernels.h"

namespace pixelpane::mandelbrot {

// Colours a point by a fractional count of steps, so that no bands show.
class Palette {
 public:
  explicit Palette(pp_format format);

  pp_format format() const { return format_; }
  uint32_t inside() const { return colours_[kSize]; }
  void colour(const Batch& batch, int limit, uint32_t* pixels) const;

 private:
  static constexpr int kSize = 2048;
  pp_format format_;
  std::array<uint32_t, kSize + 1> colours_;
};

}  // namespace pixelpane::mandelbrot
