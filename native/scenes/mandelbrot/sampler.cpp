#include "mandelbrot/sampler.h"

namespace pixelpane::mandelbrot {
namespace {

// The main cardioid and the largest disc hold nine tenths of the set, and points in the set cost the most.
bool is_known_inside(pp_point c) {
  const double yy = c.y * c.y, x = c.x - 0.25, q = x * x + yy;
  return q * (q + x) <= 0.25 * yy || (c.x + 1) * (c.x + 1) + yy <= 0.0625;
}

}  // namespace

void Sampler::sample_row(int y, int first, int step, uint32_t* row) const {
  Batch batch;
  int columns[Batch::kCapacity];
  uint32_t colours[Batch::kCapacity];
  const pp_point start = pp_to_world(&frame, 0.5, y + 0.5), right = frame.to_world.right;
  const int width = frame.width;

  for (int x = first; x < width;) {
    int count = 0;
    for (; x < width && count < Batch::kCapacity; x += step) {
      const pp_point c{start.x + x * right.x, start.y + x * right.y};
      if (is_known_inside(c)) {
        row[x] = palette.inside();
        continue;
      }
      batch.x[count] = c.x;
      batch.y[count] = c.y;
      columns[count++] = x;
    }
    batch.count = count;
    for (int i = count; i % Batch::kGroup != 0; ++i) batch.x[i] = batch.y[i] = kEscapeNorm;  // These escape at once.
    kernel(batch, limit);
    palette.colour(batch, limit, colours);
    for (int i = 0; i < count; ++i) row[columns[i]] = colours[i];
  }
}

}  // namespace pixelpane::mandelbrot
