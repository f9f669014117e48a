#pragma once

#include <array>

#include "kernels.h"

namespace pixelpane::image {

// The low-pass filter that takes a pyramid level down to the zoom.
class ReductionFilter {
 public:
  // `scale` is output pixels for each pixel of the level, from 0.5 to 1.
  explicit ReductionFilter(double scale);

  // For a sample at `position` in the level, where pixel i has its centre at i + 0.5.
  Taps taps_at(double position) const;

 private:
  static constexpr int kPhaseBits = 6, kPhases = 1 << kPhaseBits;

  std::array<Weights, kPhases> phases_;
};

}  // namespace pixelpane::image
