#include "write/metadata.h"

#include <memory>

namespace pixelpane {
namespace {

std::string utf8_from_latin1(std::string_view text) {
  std::string result;
  for (const unsigned char letter : text) {
    char bytes[6];
    result.append(bytes, g_unichar_to_utf8(letter, bytes));
  }
  return result;
}

// libvips gives a number as "300/1 (...)" or "2 (...)". Returns 0 if there is none.
double exif_number(const VImage& image, const char* name) {
  if (!has_field(image, name)) return 0;
  char* end;
  const double numerator = g_ascii_strtod(image.get_string(name), &end);
  const double denominator = *end == '/' ? g_ascii_strtod(end + 1, nullptr) : 1;
  return numerator > 0 && denominator > 0 ? numerator / denominator : 0;
}

}  // namespace

void copy_metadata(const VImage& from, VImage& to, std::string_view prefix) {
  const std::unique_ptr<char*, decltype(&g_strfreev)> names(vips_image_get_fields(from.get_image()), g_strfreev);
  for (char** name = names.get(); *name; ++name) {
    if (!std::string_view(*name).starts_with(prefix) || has_field(to, *name)) continue;
    GValue value = G_VALUE_INIT;
    if (vips_image_get(from.get_image(), *name, &value) != 0) throw vips::VError();
    vips_image_set(to.get_image(), *name, &value);
    g_value_unset(&value);
  }
}

VImage with_latin1_text(const VImage& image, const File& png) {
  constexpr uint32_t kMaxTextBytes = 1 << 20;
  VImage result = image.copy();
  struct {
    uint32_t length;
    char type[4];
  } chunk;
  int index = 0;
  for (uint64_t at = 8; png.read(at, &chunk, sizeof chunk) == sizeof chunk;) {
    const std::string_view type(chunk.type, sizeof chunk.type);
    const uint32_t length = GUINT32_FROM_BE(chunk.length);
    if (type == "IDAT") break;
    if (type == "tEXt" && length <= kMaxTextBytes) {
      std::string data(length, 0);
      png.read(at + sizeof chunk, data.data(), length);
      const std::string name = "png-comment-" + std::to_string(index) + '-' + data.c_str();
      const std::string text = data.substr(data.find('\0') + 1);
      if (has_field(result, name.c_str()) && !g_utf8_validate(text.c_str(), -1, nullptr)) {
        result.set(name.c_str(), utf8_from_latin1(text).c_str());
      }
    }
    index += type == "tEXt" || type == "zTXt" || type == "iTXt";
    at += sizeof chunk + uint64_t(length) + sizeof(uint32_t);  // the last is its checksum
  }
  return result;
}

VImage with_stated_resolution(const VImage& image, bool has_own_resolution) {
  if (image.xres() != 1 || image.yres() != 1) return image;
  if (has_own_resolution && has_field(image, VIPS_META_RESOLUTION_UNIT)) return image;
  constexpr double kCentimetres = 3;
  const double x = exif_number(image, "exif-ifd0-XResolution"), y = exif_number(image, "exif-ifd0-YResolution");
  const bool is_stated = x > 0 && y > 0;
  const double millimetres = is_stated && exif_number(image, "exif-ifd0-ResolutionUnit") == kCentimetres ? 10 : 25.4;
  return image.copy(VImage::option()
                        ->set("xres", (is_stated ? x : 72) / millimetres)
                        ->set("yres", (is_stated ? y : 72) / millimetres));
}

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
