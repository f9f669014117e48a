// Mends and moves the metadata that libvips attaches to an image.
#pragma once

#include "pyramid/file.h"
#include "read/picture.h"

namespace pixelpane {

// Copies the fields whose names start with `prefix`, unless `to` has them already.
void copy_metadata(const VImage& from, VImage& to, std::string_view prefix);

// The plain text chunks of a PNG are Latin-1, whose letters libvips replaces as bad UTF-8. This reads them again.
VImage with_latin1_text(const VImage& image, const File& png);

// For formats whose loaders report one pixel a millimetre when they find nothing: takes the resolution from EXIF, or
// else the 72 dpi that other programs assume.
VImage with_stated_resolution(const VImage& image, bool has_own_resolution);

// XMP may repeat the EXIF tag, and programs that prefer it would turn the picture a second time.
void reset_xmp_orientation(VImage& image);

}  // namespace pixelpane
