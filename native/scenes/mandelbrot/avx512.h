#pragma once

// Include the intrinsics first: the real ones, or an emulation.
namespace pixelpane::mandelbrot {

struct Avx512 {
  using Vector = __m512d;
  using Mask = __mmask8;
  static constexpr int kLanes = 8;

  static Vector all(double value) { return _mm512_set1_pd(value); }
  static Vector load(const double* from) { return _mm512_load_pd(from); }
  static void store(double* to, Vector value) { _mm512_store_pd(to, value); }
  static Vector add(Vector a, Vector b) { return _mm512_add_pd(a, b); }
  static Vector sub(Vector a, Vector b) { return _mm512_sub_pd(a, b); }
  static Vector mul(Vector a, Vector b) { return _mm512_mul_pd(a, b); }
  static Mask at_most(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
  static Vector choose(Mask mask, Vector yes, Vector no) { return _mm512_mask_blend_pd(mask, no, yes); }
  static Vector count(Mask mask, Vector total) { return _mm512_mask_add_pd(total, mask, total, all(1)); }
  static bool any(Mask a, Mask b, Mask c) { return (a | b | c) != 0; }
};

}  // namespace pixelpane::mandelbrot
