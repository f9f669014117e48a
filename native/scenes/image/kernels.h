// The inner loops, once in plain C++ and once for AVX2. Both give the same bytes. Pixels have four bytes here, in the
// target's order, and strides count pixels.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pixelpane::image {

// Kernels may read this many bytes past the end of their input.
constexpr size_t kOverread = 32;

constexpr int kTaps = 8;
constexpr int kWeightBits = 6;

// One output pixel's weights, which add up to 1 << kWeightBits.
struct alignas(32) Weights {
  int8_t paired[kTaps * 4];  // w0 w1 for each of four channels, then w2 w3, and so on: the order that SIMD wants
  int8_t operator[](int tap) const { return paired[tap / 2 * 8 + tap % 2]; }
};

struct Taps {
  int first;
  const Weights* weights;
};

// A line of sample positions, in pixels with kFractionBits after the point.
constexpr int kFractionBits = 20;
struct Walk {
  int32_t x, y, dx, dy;
};

struct Kernels {
  // From RGB or RGBA bytes.
  void (*unpack)(const uint8_t* in, int channels, bool swap_red_and_blue, uint32_t* out, int count);
  // Each output pixel is made of the kTaps pixels from its own place downwards.
  void (*filter_down)(const uint32_t* in, ptrdiff_t stride, const Weights& weights, uint32_t* out, int count);
  void (*filter_across)(const uint32_t* in, const Taps* taps, uint32_t* out, int count);
  void (*pick)(const uint32_t* in, const int32_t* offsets, uint32_t* out, int count);
  void (*walk_nearest)(const uint32_t* in, int stride, Walk walk, uint32_t* out, int count);
  // Whole positions are the centres of pixels here.
  void (*walk_linear)(const uint32_t* in, int stride, Walk walk, uint32_t* out, int count);
  // Makes premultiplied pixels opaque, by laying each over its own grey.
  void (*flatten)(uint32_t* pixels, const uint8_t* greys, int count);
};

const Kernels& portable_kernels();
// Null unless this processor can run them.
const Kernels* avx2_kernels();

}  // namespace pixelpane::image
