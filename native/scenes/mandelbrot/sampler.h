#pragma once

#include <pixelpane.h>

#include "mandelbrot/kernels.h"
#include "mandelbrot/palette.h"

namespace pixelpane::mandelbrot {

// The frame's corner, in pixels from the world's origin along the frame's own axes, and rounded to a millionth. The set
// magnifies the last bit of a point, so points are made from this: a pan by whole pixels then gives the very same ones.
pp_point lattice_corner(const pp_frame& frame);

// Computes pixels of one frame. Safe to share between threads.
struct Sampler {
  const pp_frame& frame;
  const Palette& palette;
  Kernel kernel;
  int limit;

  // Sets row[x] for x = first, first + step, and so on up to `end`.
  void sample_row(int y, int first, int end, int step, uint32_t* row) const;
};

}  // namespace pixelpane::mandelbrot
