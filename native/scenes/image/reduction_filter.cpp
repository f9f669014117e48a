#include "reduction_filter.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pixelpane::image {
namespace {

constexpr int kTapsBefore = kTaps / 2 - 1;

// A narrower filter would let through the finest lines, and balancing it as below would then shift its samples.
constexpr double kMaxScale = 0.72;

double sinc(double x) { return x == 0 ? 1 : std::sin(std::numbers::pi * x) / (std::numbers::pi * x); }

// A window that always spans the taps: Lanczos 2 at a scale of one half, and close to Lanczos 3 at kMaxScale.
double lanczos(double distance, double scale) { return sinc(distance * scale) * sinc(distance / (kTaps / 2)); }

}  // namespace

// The even taps and the odd taps each get exactly half of the weight. Lines one pixel apart, the worst source of
// moire, then come out as their mean at every phase, as flat areas come out unchanged.
ReductionFilter::ReductionFilter(double scale) {
  constexpr int kHalf = 1 << (kWeightBits - 1);
  for (int phase = 0; phase < kPhases; ++phase) {
    const auto ideal = [&](int tap) {
      return lanczos(tap - kTapsBefore - double(phase) / kPhases, std::min(scale, kMaxScale));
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
