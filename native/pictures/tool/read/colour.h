#pragma once

#include "read/cicp.h"
#include "read/pixels.h"

namespace pixelpane {

// Grey, RGB, CMYK or Lab.
const char* colour_model(const VImage& image);
int colour_bands(const VImage& image);
// For an image with no other bands than its colour and alpha.
bool has_alpha(const VImage& image);

// Tells libvips which bands are colour, and the range of integer samples.
VImage labelled(const VImage& image, int colours);

// The value of white, and of opaque: 4095 for 12 bits that are held in 16, and 1 for floating point.
double full_scale(const VImage& image);
void set_full_scale(VImage& image, int value);

// Whether the samples can be shown as they are: grey or RGB, with no profile or with one that changes nothing.
bool is_srgb(const VImage& image);

// Unsigned samples of 8 or 16 bits, whichever keeps more, with at most one channel beyond the colour.
// They fill their range. The colour space stays, other than Lab and HDR, which become sRGB.
VImage to_integer(const VImage& image);

// RGB or RGBA in sRGB, with `depth` 8 or 16 and straight alpha.
VImage to_srgb(const VImage& image, int depth);

// From 16 bits to 8, in the same colour space.
VImage to_8_bits(const VImage& image);

}  // namespace pixelpane
