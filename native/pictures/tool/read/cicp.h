// Colour spaces named by the code points of ITU-T H.273, as in PNG's cICP and the nclx of AVIF and HEIC.
#pragma once

#include "read/pixels.h"

namespace pixelpane {

struct Cicp {
  int primaries, transfer;
  bool is_full_range;
};

// A standard range becomes an ICC profile, which every format can keep. A high range is noted for `tone_mapped`.
// Code points that are unknown, or that mean sRGB, change nothing.
VImage with_cicp(const VImage& image, const Cicp& cicp);

bool is_hdr(const VImage& image);

// From 8 or 16 bits of PQ or HLG to 16 bits of sRGB. Alpha is kept.
VImage tone_mapped(const VImage& image);

}  // namespace pixelpane
