#include "write/pixels.h"

#include <algorithm>

#include "read/colour.h"
#include "read/metadata.h"
#include "sink.h"

namespace pixelpane {
namespace {

// A larger picture is turned upright by way of the disk.
constexpr uint64_t kMaxBytesToTurnInMemory = 100 << 20;

uint64_t raw_bytes(const VImage& image) { return VIPS_IMAGE_SIZEOF_IMAGE(image.get_image()); }

// The same picture, decoded into a nameless file beside the output.
VImage spilled(const VImage& image, Output& output) {
  File file = output.scratch(raw_bytes(image), "turning it upright");
  const size_t row_bytes = VIPS_IMAGE_SIZEOF_LINE(image.get_image());
  output.in_step(0.25, [&] {
    for_each_row(output.watched(image),
                 [&](int y, const uint8_t* pixels) { file.write(y * uint64_t(row_bytes), pixels, row_bytes); });
  });
  using Mapping = std::shared_ptr<const void>;
  auto mapping = std::make_unique<Mapping>(file.map());
  const VImage raw = VImage::new_from_memory(const_cast<void*>(mapping->get()), raw_bytes(image), image.width(),
                                             image.height(), image.bands(), image.format());
  g_object_set_data_full(G_OBJECT(raw.get_image()), "mapping", mapping.release(),
                         [](void* owned) { delete static_cast<Mapping*>(owned); });
  VImage result = raw.copy(VImage::option()->set("interpretation", image.interpretation()));
  copy_metadata(image, result, "");
  return result;
}

}  // namespace

void check_size(const std::string& format, int width, int height) {
  constexpr int kMaxJpegSide = 65500, kMaxWebpSide = 16383;
  const int side = std::max(width, height);
  const bool is_jpeg = format == "jpeg";
  const int limit = is_jpeg ? kMaxJpegSide : format == "webp" ? kMaxWebpSide : side;
  if (side <= limit) return;
  throw Failure(std::to_string(width) + " x " + std::to_string(height) + " pixels is too large for " +
                (is_jpeg ? "JPEG" : "WebP") + ", which holds " + std::to_string(limit) + " a side; use " +
                (side <= kMaxJpegSide ? "JPEG, " : "") + "PNG or TIFF");
}

bool has_needless_alpha(const Picture& picture) {
  const VImage& image = picture.image();
  const bool is_unsigned = image.format() == VIPS_FORMAT_UCHAR || image.format() == VIPS_FORMAT_USHORT;
  if (!is_unsigned || !has_alpha(image) || full_scale(image) != vips_image_get_format_max(image.format())) return false;
  struct Translucent {};
  const size_t row_bytes = size_t(image.width()) * bytes_per_sample(image);
  try {
    for_each_row(picture.reload()[image.bands() - 1], [row_bytes](int, const uint8_t* alpha) {
      if (std::any_of(alpha, alpha + row_bytes, [](uint8_t byte) { return byte != 0xff; })) throw Translucent();
    });
    return true;
  } catch (const Translucent&) {
    vips_error_clear();
    return false;
  }
}

VImage without_last_band(const VImage& image) {
  return image.extract_band(0, VImage::option()->set("n", image.bands() - 1));
}

void verify(const Picture& picture, Output& output) {
  if (picture.format() == "jpeg") return picture.verify_jpeg();
  for_each_row(output.watched(picture.samples()), [](int, const uint8_t*) {});
}

VImage upright(const VImage& image, int orientation, Output& output) {
  if (orientation == 1) return image;
  // Only a mirror image can be made from rows in their stored order.
  VImage whole = orientation == 2                             ? image
                 : raw_bytes(image) > kMaxBytesToTurnInMemory ? spilled(image, output)
                                                              : image.copy_memory();
  whole = whole.copy();
  whole.set(VIPS_META_ORIENTATION, orientation);
  return whole.autorot();
}

bool must_repaint(const VImage& image, const Options& options) {
  return options.overlay || (options.srgb && !is_srgb(image));
}

VImage converted(const VImage& upright, const Options& options) {
  const std::string& format = options.format;
  const std::string_view model = colour_model(upright);
  const bool holds_model =
      model == "RGB" || (!options.overlay && (format == "tiff" || (model == "Grey" && format != "webp") ||
                                              (model == "CMYK" && format == "jpeg" && !has_alpha(upright))));
  VImage image = upright;
  if (format != "tiff" || must_repaint(upright, options) || is_hdr(upright)) image = to_integer(image);
  if (!holds_model || (options.srgb && !is_srgb(image))) {
    image = to_srgb(image, options.is_lossy() ? 8 : 8 * bytes_per_sample(image));
  }
  if (options.is_lossy()) image = to_8_bits(image);
  if (format == "jpeg" && has_alpha(image)) image = image.flatten(VImage::option()->set("background", 255.0));
  if (options.overlay) image = options.overlay->laid_over(image);

  image = image.copy();
  // These would make savers quantise the colours again, write an animation, or turn the picture.
  for (const char* name :
       {VIPS_META_PALETTE, VIPS_META_BITS_PER_SAMPLE, VIPS_META_PAGE_HEIGHT, VIPS_META_ORIENTATION}) {
    image.remove(name);
  }
  if (options.strip) image.remove(VIPS_META_ICC_NAME);
  return image;
}

}  // namespace pixelpane
