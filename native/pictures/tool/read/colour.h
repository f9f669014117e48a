#pragma once

#include "read/picture.h"

namespace pixelpane {

// Grey, RGB, CMYK or Lab.
const char* colour_model(const VImage& image);
bool has_alpha(const VImage& image);

// Whether the samples can be shown as they are: grey or RGB, with no profile or with one that changes nothing.
bool is_srgb(const VImage& image);

// Unsigned samples of 8 or 16 bits, whichever keeps more, with at most one channel beyond the colour.
// The colour space stays, other than Lab, which becomes sRGB.
VImage to_integer(const VImage& image);

// RGB or RGBA in sRGB, with `depth` 8 or 16 and straight alpha.
VImage to_srgb(const VImage& image, int depth);

// From 16 bits to 8, in the same colour space.
VImage to_8_bits(const VImage& image);

}  // namespace pixelpane
