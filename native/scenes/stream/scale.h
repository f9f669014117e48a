#pragma once

#include <pixelpane.h>

#include "stream/convert.h"

namespace pixelpane::stream {

// Each pixel is the mean of four. An odd edge is repeated.
void halve(const Bitmap& source, Bitmap& half);

// Fills the frame with a bitmap whose pixels are `pixel_size` world units wide, and which ends at `size` world units.
// It interpolates between pixels unless `is_crisp`.
void draw(const Bitmap& bitmap, double pixel_size, pp_point size, bool is_crisp, uint32_t outside, pp_frame& frame);

}  // namespace pixelpane::stream
