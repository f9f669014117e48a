#pragma once

#include <string_view>

namespace pixelpane::mandelbrot {

// Far above the 4 that proves escape, because smooth colouring is exact only in the limit.
inline constexpr double kEscapeNorm = 1024;

// Points c, and how z -> z^2 + c fares from z = c for each.
struct Batch {
  // A multiple of what any kernel takes at a time, so that kernels may run on into the padding.
  static constexpr int kGroup = 24;
  static constexpr int kCapacity = 16 * kGroup;

  int count = 0;
  alignas(64) double x[kCapacity], y[kCapacity];
  alignas(64) double steps[kCapacity];  // until |z|^2 exceeded kEscapeNorm, or the limit
  alignas(64) double norm[kCapacity];   // |z|^2 then
};

// All kernels give the same bits.
using Kernel = void (*)(Batch& batch, int limit);

void escape_scalar(Batch& batch, int limit);
void escape_avx2(Batch& batch, int limit);
void escape_avx512(Batch& batch, int limit);

// "scalar", "portable", "avx2", "avx512", or "" for the fastest. Throws if this processor cannot run it.
Kernel find_kernel(std::string_view name);

}  // namespace pixelpane::mandelbrot
