#include "read/describe.h"

#include <cmath>

#include "read/animation.h"
#include "read/colour.h"

namespace pixelpane {
namespace {

// Larger metadata is nearly always an embedded picture, and is not worth holding up the first view for.
constexpr size_t kMaxFieldBytes = 4 << 20;

Json text_fields(const VImage& image) {
  Json fields;
  const std::unique_ptr<char*, decltype(&g_strfreev)> names(vips_image_get_fields(image.get_image()), g_strfreev);
  for (char** name = names.get(); *name; ++name) {
    const std::string_view key = *name;
    const bool is_wanted = key.starts_with("exif-ifd") || key.starts_with("png-comment-") || key == "image-description";
    if (!is_wanted || image.get_typeof(*name) != VIPS_TYPE_REF_STRING) continue;
    const std::string_view value = image.get_string(*name);
    if (value.size() <= kMaxFieldBytes) fields.text(key, value);
  }
  return fields;
}

}  // namespace

Json describe(const Picture& picture) {
  const VImage& image = picture.image();
  const bool is_transposed = picture.is_transposed();
  const bool has_depth = has_field(image, VIPS_META_BITS_PER_SAMPLE);
  Json json;
  json.text("format", picture.format())
      .number("width", is_transposed ? image.height() : image.width())
      .number("height", is_transposed ? image.width() : image.height())
      .number("bitsPerSample", has_depth ? image.get_int(VIPS_META_BITS_PER_SAMPLE) : 8 * bytes_per_sample(image))
      .number("channels", picture.samples().bands())
      .text("colourModel", colour_model(image))
      .flag("hasPalette", has_field(image, VIPS_META_PALETTE))
      .flag("hasAlpha", has_alpha(image))
      .number("orientation", picture.orientation())
      .number("page", picture.page().index)
      .number("pageCount", picture.page_count())
      .object("fields", text_fields(image));

  if (animation_of(picture)) json.text("animation", "playable");
  if (has_unread_frames(picture)) json.text("animation", "firstFrameOnly");
  if (!picture.page_name().empty()) json.text("pageName", picture.page_name());
  if (const auto link = picture.page().link) {
    json.object("directory", Json()
                                 .number("index", link->index)
                                 .number("page", link->page)
                                 .number("scale", double(image.width()) / std::max<double>(1, double(link->width))));
  }

  // Without a unit, the resolution is only a default of libvips.
  if (has_field(image, VIPS_META_RESOLUTION_UNIT) && std::isfinite(image.xres() + image.yres())) {
    const double x = image.xres() * 25.4, y = image.yres() * 25.4;
    json.object("dpi", Json().number("x", is_transposed ? y : x).number("y", is_transposed ? x : y));
  }
  for (const auto& [key, name] : {std::pair{"icc", VIPS_META_ICC_NAME},
                                  {"xmp", VIPS_META_XMP_NAME},
                                  {"iptc", VIPS_META_IPTC_NAME},
                                  {"photoshop", VIPS_META_PHOTOSHOP_NAME}}) {
    if (image.get_typeof(name) != VIPS_TYPE_BLOB) continue;
    size_t size;
    const void* data = image.get_blob(name, &size);
    if (size <= kMaxFieldBytes) json.base64(key, data, size);
  }
  return json;
}

}  // namespace pixelpane
