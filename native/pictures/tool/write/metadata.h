// The metadata that an export carries over. libvips writes only the pixels, the profile and a PNG's text: it would
// make up a resolution, and turn the letters of other scripts in EXIF into question marks.
#pragma once

#include <optional>
#include <string>

#include "read/picture.h"
#include "write/edits.h"

namespace pixelpane {

struct Density {
  double x, y;
  bool is_dpi;  // or else only the shape of a pixel
};

// Each block is empty if there is none.
struct Metadata {
  std::string exif;       // a small TIFF, with no prefix
  std::string xmp;        // XML
  std::string photoshop;  // image resources, of which IPTC is one
  std::optional<Density> resolution;
};

Metadata metadata_of(const Picture& picture);

// For pixels that are written upright, when they were stored in that EXIF orientation. EXIF's thumbnail stays only if
// it still looks like the picture.
void describe_upright(Metadata& metadata, int orientation, bool keeps_thumbnail);

// Empty if it is not edited. Pixels that are not square keep their shape, and the new figure is the one across.
std::optional<Density> edited_resolution(const Edits& edits, const std::optional<Density>& old);

// Throws a Failure if a block that must change is damaged.
void apply(const Edits& edits, Metadata& metadata);

}  // namespace pixelpane
