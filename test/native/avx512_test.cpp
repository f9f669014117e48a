// Few test machines have AVX-512, so its kernel is also run on SIMDe's emulation of the intrinsics.
#define SIMDE_ENABLE_NATIVE_ALIASES
#define SIMDE_NO_NATIVE
#include <doctest/doctest.h>
#include <simde/x86/avx512.h>

#include <random>

using __mmask8 = simde__mmask8;
#include "mandelbrot/avx512.h"
#include "mandelbrot/vector_kernel.h"

using namespace pixelpane::mandelbrot;

TEST_CASE("the AVX-512 kernel, emulated, gives the scalar kernel's bits") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> coordinate(-2, 1);
  Batch scalar;
  scalar.count = Batch::kCapacity;
  for (int i = 0; i < scalar.count; ++i) {
    scalar.x[i] = coordinate(random);
    scalar.y[i] = coordinate(random);
  }
  Batch vector = scalar;
  escape_scalar(scalar, 200);
  escape_vectors<Avx512>(vector, 200);
  for (int i = 0; i < scalar.count; ++i) {
    REQUIRE(vector.steps[i] == scalar.steps[i]);
    REQUIRE(vector.norm[i] == scalar.norm[i]);
  }
}
