#include "write/overlay.h"

#include <algorithm>

#include "read/colour.h"

namespace pixelpane {
namespace {

// Of the picture's shorter side.
constexpr double kMargin = 0.02;

VImage first_bands(const VImage& image, int count) { return image.extract_band(0, VImage::option()->set("n", count)); }

VImage in_profile_of(const VImage& srgb, const VImage& target) {
  VImage lab = srgb.icc_import(VImage::option()->set("input_profile", "srgb")).copy();
  set_blob(lab, VIPS_META_ICC_NAME, blob_of(target, VIPS_META_ICC_NAME));
  return lab.icc_export(VImage::option()->set("depth", 16));
}

}  // namespace

Overlay::Overlay(const Picture& picture, const std::string& corner, double opacity)
    : is_left_(corner.ends_with("left")), is_top_(corner.starts_with("top")) {
  VImage image = to_srgb(picture.image(), 16).copy_memory().autorot();
  if (image.format() == VIPS_FORMAT_UCHAR) image = image * 257;
  if (image.bands() == 3) image = image.bandjoin(65535);
  image = (image * std::vector<double>{1, 1, 1, opacity}).cast(VIPS_FORMAT_USHORT).copy_memory();
  // With none of its metadata, which libvips would hand on to the result.
  rgba_ = VImage::new_from_memory_copy(image.data(), VIPS_IMAGE_SIZEOF_IMAGE(image.get_image()), image.width(),
                                       image.height(), 4, VIPS_FORMAT_USHORT)
              .copy(VImage::option()->set("interpretation", VIPS_INTERPRETATION_RGB16));
}

VImage Overlay::laid_over(const VImage& image) const {
  const int width = image.width(), height = image.height(), margin = int(kMargin * std::min(width, height));
  VImage mark = rgba_;
  const double room = std::min(double(width - 2 * margin) / mark.width(), double(height - 2 * margin) / mark.height());
  if (room < 1) {
    const double across = std::max(room, 1.0 / mark.width()), down = std::max(room, 1.0 / mark.height());
    mark = mark.premultiply().resize(across, VImage::option()->set("vscale", down)).unpremultiply();
    mark = mark.cast(VIPS_FORMAT_USHORT);
  }
  const auto placed = [&](const VImage& part) {
    return part.embed(is_left_ ? margin : width - margin - mark.width(),
                      is_top_ ? margin : height - margin - mark.height(), width, height);
  };
  const double white = image.format() == VIPS_FORMAT_UCHAR ? 255 : 65535;
  const VImage colour = is_srgb(image) ? first_bands(mark, 3) : in_profile_of(first_bands(mark, 3), image);
  const VImage cover = placed(mark[3] / 65535);
  // What still shows of the picture.
  const VImage below = image.bands() > 3 ? (1 - cover) * image[3] / white : 1 - cover;
  VImage blend = (first_bands(image, 3) * below + placed(colour * (white / 65535)) * cover) / (below + cover);
  if (image.bands() > 3) blend = blend.bandjoin((below + cover) * white);
  // libvips computes the blend only where the condition holds somewhere.
  return placed(mark[3] > 0)
      .ifthenelse((blend + 0.5).cast(image.format()), image)
      .copy(VImage::option()->set("interpretation", image.interpretation()));
}

}  // namespace pixelpane
