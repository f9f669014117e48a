#pragma once

#include <optional>

#include "pyramid/file.h"
#include "read/picture.h"

namespace pixelpane {

// libvips reads TIFFs that are tiled or planar, but not both. This shows it each plane of such a page as a grey
// picture, and joins the results. Empty for any other page.
std::optional<VImage> load_tiled_planes(const File::Path& path, int page);

}  // namespace pixelpane
