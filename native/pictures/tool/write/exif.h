// EXIF is a small TIFF. A changed directory is added at its end and all else stays in place, because a maker's note
// holds offsets that only its maker knows.
#pragma once

#include "read/tiff_directory.h"
#include "write/metadata.h"

namespace pixelpane::exif {

constexpr std::string_view kPrefix{"Exif\0\0", 6};
constexpr uint16_t kPhotoDirectory = 34665, kGpsDirectory = 34853;

// Throws tiff::Malformed. `block` must outlive the result.
tiff::Reader reader_of(std::string_view block);

// These three change the tags of a picture, in EXIF or in a TIFF.
void set_texts(tiff::Directory& tags, const Edits& edits);
void set_resolution(tiff::Directory& tags, const std::optional<Density>& resolution);
void transpose(tiff::Directory& tags);

// A damaged block is returned as it is.
std::string upright(const std::string& block, bool is_transposed, bool keeps_thumbnail);

// What is removed or replaced is overwritten with zeros. An empty block gets a start if it needs one.
std::string edited(const std::string& block, const Edits& edits, const std::optional<Density>& resolution);

}  // namespace pixelpane::exif
