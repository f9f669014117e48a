// Mends and moves the metadata that libvips attaches to an image.
#pragma once

#include "pyramid/file.h"
#include "read/metadata.h"
#include "read/picture.h"

namespace pixelpane {

// XMP may repeat the EXIF tag, and programs that prefer it would turn the picture a second time.
void reset_xmp_orientation(VImage& image);

}  // namespace pixelpane
