#pragma once

#include "mandelbrot/kernels.h"

namespace pixelpane::mandelbrot {

// The iteration for any vector unit that `Ops` describes. Each step depends on the last, so three vectors are
// interleaved to keep the unit busy. An escaped lane runs on to infinity and NaN, which never count as inside.
template <class Ops>
void escape_vectors(Batch& batch, int limit) {
  using Vector = typename Ops::Vector;
  constexpr int kWays = 3;
  static_assert(Batch::kGroup % (kWays * Ops::kLanes) == 0);
  const Vector bound = Ops::all(kEscapeNorm);

  for (int first = 0; first < batch.count; first += kWays * Ops::kLanes) {
    const double *cx = batch.x + first, *cy = batch.y + first;
    Vector x[kWays], y[kWays], steps[kWays], norm[kWays];
    typename Ops::Mask inside[kWays];
    for (int way = 0; way < kWays; ++way) {
      x[way] = Ops::load(cx + way * Ops::kLanes);
      y[way] = Ops::load(cy + way * Ops::kLanes);
      steps[way] = norm[way] = Ops::all(0);
      inside[way] = Ops::at_most(norm[way], bound);
    }
    for (int step = 0; step < limit && Ops::any(inside[0], inside[1], inside[2]); ++step) {
      for (int way = 0; way < kWays; ++way) {
        const Vector xx = Ops::mul(x[way], x[way]), yy = Ops::mul(y[way], y[way]), sum = Ops::add(xx, yy);
        norm[way] = Ops::choose(inside[way], sum, norm[way]);
        inside[way] = Ops::at_most(sum, bound);
        steps[way] = Ops::count(inside[way], steps[way]);
        y[way] = Ops::add(Ops::mul(Ops::add(x[way], x[way]), y[way]), Ops::load(cy + way * Ops::kLanes));
        x[way] = Ops::add(Ops::sub(xx, yy), Ops::load(cx + way * Ops::kLanes));
      }
    }
    for (int way = 0; way < kWays; ++way) {
      Ops::store(batch.steps + first + way * Ops::kLanes, steps[way]);
      Ops::store(batch.norm + first + way * Ops::kLanes, norm[way]);
    }
  }
}

}  // namespace pixelpane::mandelbrot
