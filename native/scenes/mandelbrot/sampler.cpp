#include "mandelbrot/sampler.h"

#include <cmath>

namespace pixelpane::mandelbrot {
namespace {

// The main cardioid and the largest disc hold nine tenths of the set, and points in the set cost the most.
bool is_known_inside(pp_point c) {
  const double yy = c.y * c.y, x = c.x - 0.25, q = x * x + yy;
  return q * (q + x) <= 0.25 * yy || (c.x + 1) * (c.x + 1) + yy <= 0.0625;
}

}  // namespace

pp_point lattice_corner(const pp_frame& frame) {
  const auto along = [origin = frame.to_world.origin](pp_point axis) {
    return std::round((origin.x * axis.x + origin.y * axis.y) / (axis.x * axis.x + axis.y * axis.y) * 0x1p20) / 0x1p20;
  };
  return {along(frame.to_world.right), along(frame.to_world.down)};
}

void Sampler::sample_row(int y, int first, int end, int step, uint32_t* row) const {
  Batch batch;
  int columns[Batch::kCapacity];
  uint32_t colours[Batch::kCapacity];
  const pp_point corner = lattice_corner(frame), right = frame.to_world.right, down = frame.to_world.down;
  const pp_point start{(corner.y + (y + 0.5)) * down.x, (corner.y + (y + 0.5)) * down.y};

  for (int x = first; x < end;) {
    int count = 0;
    for (; x < end && count < Batch::kCapacity; x += step) {
      const double across = corner.x + (x + 0.5);
      const pp_point c{start.x + across * right.x, start.y + across * right.y};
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
