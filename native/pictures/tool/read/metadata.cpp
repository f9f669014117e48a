#include "read/metadata.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "read/containers.h"
#include "read/tiff_tags.h"

namespace pixelpane {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kExifPrefix = "Exif\0\0"sv;
// Description, make, model, software, date, artist and copyright. The page's other tags describe its own pixels.
constexpr uint16_t kPageTags[] = {270, 271, 272, 305, 306, 315, 33432};
// The EXIF and GPS directories.
constexpr uint16_t kDirectoryTags[] = {34665, 34853};
// The maker's note and the interoperability link hold offsets that would be wrong elsewhere, and the two pixel
// dimensions may be those from before a turn.
constexpr uint16_t kDroppedTags[] = {37500, 40965, 40962, 40963};

// Gives the sub-directories to `writer`, and returns the entries that belong in the page's own directory.
tiff::Directory copy_exif(const tiff::Reader& reader, tiff::Directory source, tiff::Writer& writer) {
  tiff::Directory result;
  for (uint16_t tag : kPageTags) {
    if (source.contains(tag) && reader.load(source.at(tag))) result.emplace(tag, source.at(tag));
  }
  for (uint16_t tag : kDirectoryTags) {
    if (!source.contains(tag) || !reader.load(source.at(tag))) continue;
    tiff::Directory kept;
    for (auto& [key, entry] : reader.directory(source.at(tag).number())) {
      if (std::ranges::count(kDroppedTags, key) == 0 && reader.load(entry)) kept.emplace(key, entry);
    }
    if (!kept.empty()) result.emplace(tag, writer.add(kept));
  }
  return result;
}

// libvips saves only the tags that it has parsed, and it parses only what it loads: so load the block in a tiny JPEG.
VImage parse_exif(const std::string& block) {
  VipsBlob* blob = VImage::black(1, 1).jpegsave_buffer(VImage::option()->set("keep", VIPS_FOREIGN_KEEP_NONE));
  size_t size;
  const auto* data = static_cast<const char*>(vips_blob_get(blob, &size));
  std::string jpeg(data, size);
  vips_area_unref(VIPS_AREA(blob));
  jpeg.insert(2, "\xff\xe1" + tiff::Dialect{.is_big_endian = true}.encode(block.size() + 2, 2) + block);
  return VImage::jpegload_source(vips::VSource::new_from_memory(jpeg.data(), jpeg.size())).copy_memory();
}

std::string utf8_from_latin1(std::string_view text) {
  std::string result;
  for (const unsigned char letter : text) {
    char bytes[6];
    result.append(bytes, g_unichar_to_utf8(letter, bytes));
  }
  return result;
}

std::optional<Resolution> if_sound(double x, double y, Resolution::Unit unit) {
  return x > 0 && y > 0 && std::isfinite(x + y) ? std::optional(Resolution{x, y, unit}) : std::nullopt;
}

std::optional<Resolution> resolution_in_exif(std::string_view block) try {
  if (block.starts_with(kExifPrefix)) block.remove_prefix(kExifPrefix.size());
  const tiff::Reader reader([block](uint64_t offset, size_t count) {
    return std::string(block.substr(std::min<uint64_t>(offset, block.size()), count));
  });
  return resolution_in(reader, reader.page(0));
} catch (const tiff::Malformed&) {
  return {};
}

std::optional<Resolution> resolution_in_header(const Input& input, const std::string& format) {
  using Unit = Resolution::Unit;
  std::optional<Resolution> found;
  if (format == "png") {
    for_each_png_chunk(input, [&](std::string_view type, const std::string& data) {
      if (type != "pHYs") return;
      found = if_sound(read_big_endian(data, 0, 4) / 100.0, read_big_endian(data, 4, 4) / 100.0,
                       read_big_endian(data, 8, 1) == 1 ? Unit::kCentimetre : Unit::kNone);
    });
  }
  for (uint64_t at = 2; format == "jpeg" && !found;) {
    const std::string segment = input.bytes(at, 16);
    if (segment.size() < 16 || read_big_endian(segment, 0, 2) >> 4 != 0xffe) break;
    at += 2 + read_big_endian(segment, 2, 2);
    if (segment.substr(4, 5) != "JFIF\0"sv) continue;
    const Unit unit = segment[11] == 1 ? Unit::kInch : segment[11] == 2 ? Unit::kCentimetre : Unit::kNone;
    found = if_sound(double(read_big_endian(segment, 12, 2)), double(read_big_endian(segment, 14, 2)), unit);
  }
  if (int32_t header[8] = {}; format == "bmp" && input.file->read(14, header, sizeof header) && header[0] >= 40) {
    found = if_sound(header[6] / 100.0, header[7] / 100.0, Unit::kCentimetre);
  }
  return found;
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

VImage with_latin1_text(const VImage& image, const Input& png) {
  VImage result = image.copy();
  int index = 0;
  for_each_png_chunk(png, [&](std::string_view type, const std::string& data) {
    const std::string name = "png-comment-" + std::to_string(index) + '-' + data.c_str();
    const std::string text = data.substr(data.find('\0') + 1);
    if (type == "tEXt" && has_field(result, name.c_str()) && !g_utf8_validate(text.c_str(), -1, nullptr)) {
      result.set(name.c_str(), utf8_from_latin1(text).c_str());
    }
    index += type == "tEXt" || type == "zTXt" || type == "iTXt";
  });
  return result;
}

VImage with_exif_of_tiff(const VImage& image, const tiff::Reader& reader, const tiff::Directory& page) {
  constexpr size_t kHeaderSize = 8, kMaxBlockSize = 65533;
  try {
    tiff::Writer writer({}, kHeaderSize);
    const tiff::Directory exif = copy_exif(reader, page, writer);
    if (exif.empty()) return image;
    const tiff::Entry link = writer.add(exif);
    const std::string block = std::string(kExifPrefix) + std::string("II*\0"sv) + link.value + writer.bytes();
    if (block.size() > kMaxBlockSize) return image;
    VImage result = image.copy();
    copy_metadata(parse_exif(block), result, "exif-");
    // libexif makes these up when they are missing. The picture's own resolution is elsewhere.
    for (const char* name : {"exif-ifd0-XResolution", "exif-ifd0-YResolution", "exif-ifd0-ResolutionUnit"}) {
      result.remove(name);
    }
    return result;
  } catch (const tiff::Malformed&) {
    return image;
  }
}

std::optional<Resolution> resolution_in(const tiff::Reader& reader, const tiff::Directory& directory) try {
  using Unit = Resolution::Unit;
  const double unit = reader.value(directory, tiff::kResolutionUnit, 2);
  return if_sound(reader.value(directory, tiff::kXResolution, 0), reader.value(directory, tiff::kYResolution, 0),
                  unit == 2   ? Unit::kInch
                  : unit == 3 ? Unit::kCentimetre
                              : Unit::kNone);
} catch (const tiff::Malformed&) {
  return {};
}

std::optional<Resolution> resolution_in(const Input& input, const std::string& format, const VImage& image) {
  auto first = resolution_in_header(input, format), second = resolution_in_exif(blob_of(image, VIPS_META_EXIF_NAME));
  if (format == "jpeg") std::swap(first, second);
  return first && (first->unit != Resolution::Unit::kNone || !second) ? first : second;
}

VImage with_resolution(const VImage& image, const std::optional<Resolution>& resolution) {
  const bool is_stated = resolution && resolution->unit != Resolution::Unit::kNone;
  const auto [x, y, unit] = is_stated ? *resolution : Resolution{72, 72, Resolution::Unit::kInch};
  const double millimetres = unit == Resolution::Unit::kInch ? 25.4 : 10;
  VImage result = image.copy(VImage::option()->set("xres", x / millimetres)->set("yres", y / millimetres));
  result.remove(VIPS_META_RESOLUTION_UNIT);
  if (is_stated) result.set(VIPS_META_RESOLUTION_UNIT, unit == Resolution::Unit::kInch ? "in" : "cm");
  return result;
}

}  // namespace pixelpane
