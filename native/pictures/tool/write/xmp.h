// Changes an XMP packet by cutting out and putting in, so that the rest of it stays to the byte.
#pragma once

#include "write/metadata.h"

namespace pixelpane::xmp {

// XMP may repeat the EXIF orientation, and programs that prefer it would turn the picture a second time.
std::string upright(std::string packet);

// An empty packet gets a start if it needs one.
std::string edited(const std::string& packet, const Edits& edits, const std::optional<Density>& resolution);

}  // namespace pixelpane::xmp
