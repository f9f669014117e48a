// The segments in front of a JPEG's compressed data.
#pragma once

#include "bytes.h"
#include "write/metadata.h"

namespace pixelpane::jpeg {

// Replaces the blocks of `metadata` by the file's.
void read_metadata(const File& file, Metadata& metadata);

// The most that a block of each kind can hold.
constexpr size_t kMaxExifBytes = 65527, kMaxXmpBytes = 65504;

// Takes a JPEG in pieces, and passes it on with `metadata` in place of its own. Every other byte stays.
// One that `is_new` gets a JFIF segment for its resolution. Any other keeps the resolution that it has, if given none.
ByteSink with_metadata(const Metadata& metadata, bool is_new, ByteSink output);

}  // namespace pixelpane::jpeg
