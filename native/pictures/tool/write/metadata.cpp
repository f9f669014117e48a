#include "write/metadata.h"

#include <memory>

namespace pixelpane {

void reset_xmp_orientation(VImage& image) {
  if (!has_field(image, VIPS_META_XMP_NAME)) return;
  size_t size;
  const auto* data = static_cast<const char*>(image.get_blob(VIPS_META_XMP_NAME, &size));
  std::string xmp(data, size);
  for (const std::string_view start : {"tiff:Orientation=\"", "tiff:Orientation='", "<tiff:Orientation>"}) {
    const size_t at = xmp.find(start);
    if (at != xmp.npos && g_ascii_isdigit(xmp[at + start.size()])) xmp[at + start.size()] = '1';
  }
  vips_image_set_blob_copy(image.get_image(), VIPS_META_XMP_NAME, xmp.data(), xmp.size());
}

}  // namespace pixelpane
