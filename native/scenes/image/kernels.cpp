// Written so that compilers vectorise what they can for the baseline instruction set, such as NEON.
#include "kernels.h"

#include <algorithm>
#include <cstring>

namespace pixelpane::image {
namespace {

constexpr int16_t kHalfWeight = 1 << (kWeightBits - 1);

uint8_t to_byte(int16_t weighted) { return uint8_t(std::clamp<int16_t>(int16_t(weighted >> kWeightBits), 0, 255)); }
const uint8_t* bytes(const uint32_t* pixels) { return reinterpret_cast<const uint8_t*>(pixels); }
uint8_t* bytes(uint32_t* pixels) { return reinterpret_cast<uint8_t*>(pixels); }

void unpack(const uint8_t* in, int channels, bool swap_red_and_blue, uint32_t* out, int count) {
  const uint32_t alpha = channels == 3 ? 0xff000000 : 0;
  for (int i = 0; i < count; ++i) {
    uint32_t pixel;
    std::memcpy(&pixel, in + i * channels, sizeof pixel);
    if (swap_red_and_blue) pixel = (pixel & 0xff00ff00) | (pixel >> 16 & 0xff) | (pixel & 0xff) << 16;
    out[i] = pixel | alpha;
  }
}

void filter_down(const uint32_t* in, ptrdiff_t stride, const Weights& weights, uint32_t* out, int count) {
  const Weights local = weights;
  const uint8_t* __restrict from = bytes(in);
  uint8_t* __restrict to = bytes(out);
  for (int i = 0; i < count * 4; ++i) {
    int16_t sum = kHalfWeight;
    for (int tap = 0; tap < kTaps; ++tap) sum = int16_t(sum + local[tap] * from[tap * stride * 4 + i]);
    to[i] = to_byte(sum);
  }
}

// The four channels ride in one 64-bit sum, 16 bits each. A bias keeps negative ones from borrowing.
void filter_across(const uint32_t* in, const Taps* taps, uint32_t* out, int count) {
  constexpr int kBias = 1 << 14;
  for (int i = 0; i < count; ++i) {
    uint64_t sum = uint64_t(kBias + kHalfWeight) * 0x0001000100010001;
    for (int tap = 0; tap < kTaps; ++tap) {
      const uint64_t pixel = in[taps[i].first + tap];
      sum += ((pixel | pixel << 24) & 0x00ff00ff00ff00ff) * uint64_t(int64_t((*taps[i].weights)[tap]));
    }
    const auto channel = [sum](int shift) { return uint32_t(to_byte(int16_t(uint16_t(sum >> shift) - kBias))); };
    out[i] = channel(0) | channel(32) << 8 | channel(16) << 16 | channel(48) << 24;
  }
}

void pick(const uint32_t* in, const int32_t* offsets, uint32_t* out, int count) {
  for (int i = 0; i < count; ++i) out[i] = in[offsets[i]];
}

void walk_nearest(const uint32_t* in, int stride, Walk walk, uint32_t* out, int count) {
  for (int i = 0; i < count; ++i, walk.x += walk.dx, walk.y += walk.dy) {
    out[i] = in[(walk.y >> kFractionBits) * stride + (walk.x >> kFractionBits)];
  }
}

// `share` is b's, out of 256.
uint32_t mix(uint32_t a, uint32_t b, uint32_t share) {
  constexpr uint32_t kEven = 0x00ff00ff;
  const auto pair = [share](uint32_t p, uint32_t q) {
    return (p & kEven) * (256 - share) + (q & kEven) * share + 0x00800080;
  };
  return (pair(a, b) >> 8 & kEven) | (pair(a >> 8, b >> 8) & ~kEven);
}

void walk_linear(const uint32_t* in, int stride, Walk walk, uint32_t* out, int count) {
  for (int i = 0; i < count; ++i, walk.x += walk.dx, walk.y += walk.dy) {
    const uint32_t* at = in + (walk.y >> kFractionBits) * stride + (walk.x >> kFractionBits);
    const uint32_t across = walk.x >> (kFractionBits - 8) & 255, down = walk.y >> (kFractionBits - 8) & 255;
    out[i] = mix(mix(at[0], at[1], across), mix(at[stride], at[stride + 1], across), down);
  }
}

void flatten(uint32_t* pixels, const uint8_t* greys, int count) {
  for (int i = 0; i < count; ++i) {
    const uint32_t pixel = pixels[i];
    const uint32_t product = (255 - (pixel >> 24)) * greys[i] + 128, behind = (product + (product >> 8)) >> 8;
    // A filter's overshoot can leave a colour above its alpha.
    const auto channel = [&](int shift) { return std::min(255u, (pixel >> shift & 255) + behind) << shift; };
    pixels[i] = 0xff000000 | channel(16) | channel(8) | channel(0);
  }
}

}  // namespace

const Kernels& portable_kernels() {
  static constexpr Kernels kKernels{unpack, filter_down, filter_across, pick, walk_nearest, walk_linear, flatten};
  return kKernels;
}

}  // namespace pixelpane::image
