#include <immintrin.h>

#include "mandelbrot/vector_kernel.h"

namespace pixelpane::mandelbrot {
namespace {

struct Avx2 {
  using Vector = __m256d;
  using Mask = __m256d;
  static constexpr int kLanes = 4;

  static Vector all(double value) { return _mm256_set1_pd(value); }
  static Vector load(const double* from) { return _mm256_load_pd(from); }
  static void store(double* to, Vector value) { _mm256_store_pd(to, value); }
  static Vector add(Vector a, Vector b) { return _mm256_add_pd(a, b); }
  static Vector sub(Vector a, Vector b) { return _mm256_sub_pd(a, b); }
  static Vector mul(Vector a, Vector b) { return _mm256_mul_pd(a, b); }
  static Mask at_most(Vector a, Vector b) { return _mm256_cmp_pd(a, b, _CMP_LE_OQ); }
  static Vector choose(Mask mask, Vector yes, Vector no) { return _mm256_blendv_pd(no, yes, mask); }
  static Vector count(Mask mask, Vector total) { return add(total, _mm256_and_pd(mask, all(1))); }
  static bool any(Mask a, Mask b, Mask c) { return _mm256_movemask_pd(_mm256_or_pd(_mm256_or_pd(a, b), c)) != 0; }
};

}  // namespace

void escape_avx2(Batch& batch, int limit) { escape_vectors<Avx2>(batch, limit); }

}  // namespace pixelpane::mandelbrot
