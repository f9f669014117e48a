#include "reduction_filter.h"

#include <algorithm>
#include <cmath>

namespace pixelpane::image {
namespace {

constexpr int kTapsBefore = kTaps / 2 - 1;

// A narrower filter leaves too little weight on a pixel's neighbours for them to balance it.
constexpr double kMaxScale = 0.8;

double catmull_rom(double x) {
  x = std::abs(x);
  if (x < 1) return (1.5 * x - 2.5) * x * x + 1;
  return x < 2 ? ((-0.5 * x + 2.5) * x - 4) * x + 2 : 0;
}

}  // namespace

// The even taps and the odd taps each get exactly half of the weight. Lines one pixel apart, the worst source of
// moire, then come out as their mean at every phase, as flat areas come out unchanged.
ReductionFilter::ReductionFilter(double scale) {
  constexpr int kHalf = 1 << (kWeightBits - 1);
  for (int phase = 0; phase < kPhases; ++phase) {
    const auto ideal = [&](int tap) {
      return catmull_rom((tap - kTapsBefore - double(phase) / kPhases) * std::min(scale, kMaxScale));
    };
    for (int parity = 0; parity < 2; ++parity) {
      double total = 0, so_far = 0;
      for (int tap = parity; tap < kTaps; tap += 2) total += ideal(tap);
      // Rounding the running sum, and not each weight, keeps the total exact.
      for (int tap = parity, given = 0; tap < kTaps; tap += 2) {
        so_far += ideal(tap);
        const int weight = int(std::lround(so_far / total * kHalf)) - given;
        given += weight;
        for (int channel = 0; channel < 4; ++channel) {
          phases_[phase].paired[tap / 2 * 8 + channel * 2 + parity] = int8_t(weight);
        }
      }
    }
  }
}

Taps ReductionFilter::taps_at(double position) const {
  const auto steps = int64_t(std::floor((position - 0.5) * kPhases + 0.5));
  return {int(steps >> kPhaseBits) - kTapsBefore, &phases_[steps & (kPhases - 1)]};
}

}  // namespace pixelpane::image
