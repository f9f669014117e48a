#pragma once

#include <pixelpane.h>

#include "mandelbrot/kernels.h"
#include "mandelbrot/palette.h"

namespace pixelpane::mandelbrot {

// Computes pixels of one frame. Safe to share between threads.
struct Sampler {
  const pp_frame& frame;
  const Palette& palette;
  Kernel kernel;
  int limit;

  // Sets row[x] for x = first, first + step, and so on across the frame.
  void sample_row(int y, int first, int step, uint32_t* row) const;
};

}  // namespace pixelpane::mandelbrot
