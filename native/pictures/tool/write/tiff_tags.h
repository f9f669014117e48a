// Which tags of a TIFF page go where.
#pragma once

#include "write/metadata.h"
#include "write/tiff_file.h"

namespace pixelpane {

// The metadata of another format, as tags.
TiffTags tags_of(const Metadata& metadata);

// Says which of the samples of a picture in another format are colour, which alpha, and which neither.
void describe_bands(TiffTags& tags, const Picture& picture);

// For pixels that are encoded again, upright, from a page in that orientation: drops the tags that describe how the
// old ones were stored. Unless `are_samples_same`, it also drops those that say what the samples mean.
void describe_encoded(TiffTags& tags, int orientation, bool are_samples_same);

// Leaves only what is needed to read the samples.
void strip(TiffTags& tags);

void apply(const Edits& edits, TiffTags& tags);

}  // namespace pixelpane
