#include "mandelbrot/palette.h"

#include <bit>
#include <cmath>

namespace pixelpane::mandelbrot {
namespace {

// One turn of the cycle: night blue, sky, white, amber, wine.
constexpr float kStops[][3] = {{8, 14, 52}, {36, 104, 200}, {232, 246, 252}, {250, 170, 36}, {104, 24, 60}};
constexpr int kStopCount = std::size(kStops);

// Turns of the cycle for each unit of sqrt(steps). The root keeps deep zooms from turning into noise.
constexpr float kTurnRate = 0.11f;

// Within 0.008, which is less than the palette resolves. Unlike std::log2 it vectorises, and is the same everywhere.
float rough_log2(float value) {
  const int32_t bits = std::bit_cast<int32_t>(value);
  const float fraction = static_cast<float>(bits & 0x7fffff) * 0x1p-23f;
  return static_cast<float>((bits >> 23) - 127) + fraction + 0.3466f * fraction * (1 - fraction);
}

}  // namespace

Palette::Palette(pp_format format) : format_(format) {
  for (int i = 0; i < kSize; ++i) {
    const int stop = i * kStopCount / kSize;
    const float t = static_cast<float>(i * kStopCount % kSize) / kSize, eased = t * t * (3 - 2 * t);
    const auto channel = [&](int c) {
      return static_cast<uint32_t>(std::lerp(kStops[stop][c], kStops[(stop + 1) % kStopCount][c], eased) + 0.5f);
    };
    colours_[i] = pp_pixel(format, channel(0), channel(1), channel(2), 255);
  }
  colours_[kSize] = pp_pixel(format, 0, 0, 0, 255);
}

void Palette::colour(const Batch& batch, int limit, uint32_t* pixels) const {
  int32_t index[Batch::kCapacity];
  for (int i = 0; i < batch.count; ++i) {
    const float overshoot = rough_log2(rough_log2(static_cast<float>(batch.norm[i]) + 2));
    const float smooth = static_cast<float>(batch.steps[i]) + 2 - overshoot;
    const float positive = (smooth + std::abs(smooth)) / 2;  // Without a branch, so that the loop vectorises.
    index[i] = static_cast<int32_t>(std::sqrt(positive) * (kTurnRate * kSize)) & (kSize - 1);
  }
  for (int i = 0; i < batch.count; ++i) pixels[i] = colours_[batch.steps[i] < limit ? index[i] : kSize];
}

}  // namespace pixelpane::mandelbrot
