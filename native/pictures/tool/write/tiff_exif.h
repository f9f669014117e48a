// Other formats hold EXIF as one block, but a TIFF spreads it over its own directories, which libvips neither reads
// nor writes. The block is itself a small TIFF, so this copies tags from one to the other.
#pragma once

#include "pyramid/file.h"
#include "read/picture.h"

namespace pixelpane {

// Adds the EXIF of `image`, if it has any, to the first page of a finished TIFF.
void add_exif_to_tiff(File& file, const VImage& image);

}  // namespace pixelpane
