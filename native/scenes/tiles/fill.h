#pragma once

#include <cstdint>

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#elif defined(__ARM_NEON) || defined(_M_ARM64)
#include <arm_neon.h>
#endif

namespace pixelpane {

// Stores four pixels at once, with the vector unit that every processor of the architecture has.
inline void store4(uint32_t* target, uint32_t pixel) {
#if defined(__SSE2__) || defined(_M_X64)
  _mm_storeu_si128(reinterpret_cast<__m128i*>(target), _mm_set1_epi32(static_cast<int>(pixel)));
#elif defined(__ARM_NEON) || defined(_M_ARM64)
  vst1q_u32(target, vdupq_n_u32(pixel));
#else
  target[0] = target[1] = target[2] = target[3] = pixel;
#endif
}

// Writes each pixel of row[from, to) once. `row` is aligned, and no vector store straddles a cache line.
inline void fill(uint32_t* row, int from, int to, uint32_t pixel) {
  int x = from;
  for (; x < to && x % 4 != 0; ++x) row[x] = pixel;
  for (; x + 16 <= to; x += 16) {
    for (int i = 0; i < 16; i += 4) store4(row + x + i, pixel);
  }
  for (; x + 4 <= to; x += 4) store4(row + x, pixel);
  for (; x < to; ++x) row[x] = pixel;
}

}  // namespace pixelpane
