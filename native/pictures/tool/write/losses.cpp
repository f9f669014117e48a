#include "write/losses.h"

#include <cstdlib>

#include "read/animation.h"
#include "read/colour.h"
#include "read/tiff_tags.h"
#include "write/jpeg.h"
#include "write/photoshop.h"
#include "write/pixels.h"
#include "write/writer.h"

namespace pixelpane {
namespace {

std::string counted(int64_t count, const std::string& noun) {
  return std::to_string(count) + ' ' + noun + (count == 1 ? "" : "s");
}

// MetaMorph, and ImageJ past 4 GB, store a stack's further planes after the first, with no directories of their own.
int64_t unlisted_planes(const Picture& picture) {
  constexpr uint16_t kMetaMorphPlanes = 33629;
  if (!picture.directory() || picture.page_count() > 1) return 0;
  const tiff::Directory& directory = *picture.directory();
  if (directory.contains(kMetaMorphPlanes)) return int64_t(directory.at(kMetaMorphPlanes).count) - 1;
  const std::string description = tiff::Reader(*picture.input().file).text(directory, tiff::kDescription);
  const size_t count = description.starts_with("ImageJ=") ? description.find("\nimages=") : description.npos;
  return count == description.npos ? 0 : std::atoll(&description[count + 8]) - 1;
}

void report_loss_of_metadata(const Picture& picture, const Options& options, Output& output) {
  const Metadata metadata = upright_metadata(picture, options);
  if (options.format == "jpeg") {
    if (metadata.exif.size() > jpeg::kMaxExifBytes) output.leave_out("the EXIF, which is too large for JPEG");
    if (metadata.xmp.size() > jpeg::kMaxXmpBytes) output.leave_out("the XMP, which is too large for JPEG");
  } else if (!photoshop::iptc_in(metadata.photoshop).empty()) {
    output.leave_out("the IPTC metadata");
  }
}

}  // namespace

bool is_copied_whole(const Picture& picture, const Options& options) {
  if (picture.format() != options.format || options.format == "tiff") return false;
  if (options.strip || (options.quality && options.is_lossy()) || must_repaint(picture.image(), options)) return false;
  // Encoding a PNG again loses no pixel, and makes it plain and upright.
  const bool is_precious = options.format != "png" || has_unread_frames(picture) || is_hdr(picture.image());
  return options.edits.any() || (is_precious && picture.orientation() == 1);
}

void report_loss_of_pages(const Picture& picture, const Options& options, Output& output) {
  const bool is_animation = animation_of(picture).has_value();
  if (const int64_t planes = unlisted_planes(picture); planes > 0) output.leave_out(counted(planes, "more plane"));
  const int others = picture.page_count() - 1;
  if (is_animation && options.format == "tiff") output.leave_out("the timing of the frames");
  if (others == 0 || options.format == "tiff" || (is_animation && options.format == "webp")) return;
  output.leave_out(counted(others, is_animation ? "more frame" : "more page"));
}

void report_losses(const Picture& picture, const Options& options, bool is_alone, Output& output) {
  if (is_alone && is_copied_whole(picture, options)) return;
  const VImage& image = picture.image();
  const bool is_tiff = options.format == "tiff", is_repainted = must_repaint(image, options);
  if (has_unread_frames(picture)) output.leave_out("every frame but the first");
  if (is_hdr(image)) output.leave_out("the high dynamic range");
  if (!is_tiff || options.strip) report_loss_of_position(picture, options, output);
  if (is_tiff && !is_repainted) return;

  report_loss_of_samples(picture, output);
  const bool is_deep = image.format() == VIPS_FORMAT_USHORT;
  if (image.format() != VIPS_FORMAT_UCHAR && (!is_deep || options.is_lossy()) && !is_hdr(image)) {
    output.leave_out(is_deep                                  ? "all but 8 bits of each sample"
                     : vips_band_format_isint(image.format()) ? "the exact values of the samples"
                                                              : "every value outside 0 to 1");
  }
  if (options.format == "jpeg" && has_alpha(image) && !has_needless_alpha(picture))
    output.leave_out("the transparency");
  if (!is_tiff) report_loss_of_metadata(picture, options, output);
}

void report_loss_of_samples(const Picture& picture, Output& output) {
  const int bands = picture.samples().bands() - picture.image().bands();
  if (bands > 0) output.leave_out(counted(bands, "more band"));
  if (picture.directory() && picture.directory()->contains(tiff::kGdalNodata)) output.leave_out("the nodata value");
}

void report_loss_of_position(const Picture& picture, const Options& options, Output& output) {
  if (picture.has_map_position() && !options.edits.strips_location) output.leave_out("the map position");
}

}  // namespace pixelpane
