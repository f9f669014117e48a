#include "write/metadata.h"

#include <cmath>

#include "write/exif.h"
#include "write/jpeg.h"
#include "write/photoshop.h"
#include "write/png.h"
#include "write/xmp.h"

namespace pixelpane {
namespace {

std::optional<Density> density_of(const std::optional<Resolution>& resolution) {
  if (!resolution) return {};
  const auto [x, y, unit] = *resolution;
  const double inches = unit == Resolution::Unit::kCentimetre ? 2.54 : 1;
  if (unit != Resolution::Unit::kNone) return Density{x * inches, y * inches, true};
  if (x == y) return {};
  return Density{1000 * x / std::max(x, y), 1000 * y / std::max(x, y), false};
}

}  // namespace

Metadata metadata_of(const Picture& picture) {
  const File& file = *picture.input().file;
  const auto blob = [&](const char* name) { return std::string(blob_of(picture.image(), name)); };
  Metadata metadata{blob(VIPS_META_EXIF_NAME), blob(VIPS_META_XMP_NAME), {}, density_of(picture.page().resolution)};
  if (picture.format() == "jpeg") jpeg::read_metadata(file, metadata);
  if (picture.format() == "png") png::read_metadata(file, metadata);
  if (picture.format() == "tiff") {
    metadata.photoshop = photoshop::with_iptc(blob(VIPS_META_PHOTOSHOP_NAME), blob(VIPS_META_IPTC_NAME));
  }
  if (metadata.exif.starts_with(exif::kPrefix)) metadata.exif.erase(0, exif::kPrefix.size());
  return metadata;
}

void describe_upright(Metadata& metadata, int orientation, bool keeps_thumbnail) {
  const bool is_transposed = orientation >= 5;
  if (metadata.resolution && is_transposed) std::swap(metadata.resolution->x, metadata.resolution->y);
  metadata.exif = exif::upright(metadata.exif, is_transposed, keeps_thumbnail && orientation == 1);
  metadata.xmp = xmp::upright(metadata.xmp);
}

std::optional<Density> edited_resolution(const Edits& edits, const std::optional<Density>& old) {
  if (!edits.dpi) return {};
  const double ratio = old ? old->y / old->x : 1;
  return Density{*edits.dpi, *edits.dpi * (std::abs(ratio - 1) < 0.01 ? 1 : ratio), true};
}

void apply(const Edits& edits, Metadata& metadata) {
  if (!edits.any()) return;
  const std::optional<Density> resolution = edited_resolution(edits, metadata.resolution);
  if (resolution) metadata.resolution = resolution;
  metadata.exif = exif::edited(metadata.exif, edits, resolution);
  metadata.xmp = xmp::edited(metadata.xmp, edits, resolution);
  photoshop::edit(metadata.photoshop, edits, resolution);
}

}  // namespace pixelpane
