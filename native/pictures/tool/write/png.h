// The chunks around a PNG's compressed data.
#pragma once

#include "bytes.h"
#include "write/metadata.h"

namespace pixelpane::png {

// Adds the EXIF and XMP that follow the pixels, which libvips does not reach.
void read_metadata(const File& file, Metadata& metadata);

// Takes a PNG in pieces, and passes it on with `metadata` in place of its own, and with its texts edited.
// Unless it `is_new`, it keeps the resolution that it has, if given none.
ByteSink with_metadata(const Metadata& metadata, const Edits& edits, bool is_new, ByteSink output);

}  // namespace pixelpane::png
