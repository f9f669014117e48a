#include <immintrin.h>

#include "mandelbrot/avx512.h"
#include "mandelbrot/vector_kernel.h"

namespace pixelpane::mandelbrot {

void escape_avx512(Batch& batch, int limit) { escape_vectors<Avx512>(batch, limit); }

}  // namespace pixelpane::mandelbrot
