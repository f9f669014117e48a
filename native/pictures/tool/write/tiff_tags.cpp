#include "write/tiff_tags.h"

#include "bytes.h"
#include "read/tiff_tags.h"
#include "write/exif.h"
#include "write/photoshop.h"
#include "write/xmp.h"

namespace pixelpane {
namespace {

using namespace tiff;

constexpr uint16_t kByte = 1, kUndefined = 7;
// Size, depth, compression with its parameters, order, and strips or tiles.
constexpr uint16_t kStorageTags[] = {256, 257, 258, 259, 266, 274, 277, 278,   284,   292,  293,
                                     317, 320, 322, 323, 339, 347, 512, 513,   514,   515,  517,
                                     518, 519, 520, 521, 529, 530, 531, 32997, 32998, 50674};
// The colour model, the extra bands, the ranges, and GDAL's descriptions of the bands and its value for no data.
constexpr uint16_t kMeaningTags[] = {262, 280, 281, 301, 332, 333, 334, 338, 340, 341, 532, 42112, kGdalNodata};
// GeoTIFF's six, and rational polynomial coefficients.
constexpr uint16_t kMapTags[] = {33550, 33922, 34264, 34735, 34736, 34737, 50844};
// What EXIF's first directory may hand on: description, make, model, software, date, artist, rating, copyright, and
// the five texts of Windows. Its other tags describe the old pixels.
constexpr uint16_t kExifPageTags[] = {270, 271, 272, 305, 306, 315, 18246, 33432, 40091, 40092, 40093, 40094, 40095};

bool is_in(const auto& list, uint16_t tag) { return std::ranges::count(list, tag) > 0; }

void erase_if(TiffTags& tags, const std::function<bool(uint16_t)>& goes) {
  std::erase_if(tags.own, [&](const auto& item) { return goes(item.first); });
}

std::string block_of(const TiffTags& tags, uint16_t tag) {
  return tags.own.contains(tag) ? tags.own.at(tag).value : std::string();
}

void set_block(TiffTags& tags, uint16_t tag, std::string_view bytes) {
  tags.own.erase(tag);
  if (!bytes.empty())
    tags.own.emplace(tag, tiff::Entry{tag == kIptc ? kUndefined : kByte, bytes.size(), std::string(bytes)});
}

// IPTC is often labelled as 32-bit numbers, which loading from a big-endian file has turned round.
std::string iptc_of(const TiffTags& tags) {
  std::string bytes = block_of(tags, kIptc);
  const bool is_turned = bytes.size() >= 4 && bytes[0] != 0x1c && bytes[3] == 0x1c;
  for (size_t at = 0; is_turned && at + 4 <= bytes.size(); at += 4) std::reverse(&bytes[at], &bytes[at] + 4);
  return bytes;
}

std::optional<Density> shape_of_pixels(const TiffTags& tags) {
  const auto value = [&](uint16_t tag) {
    const std::string ratio = block_of(tags, tag);
    return double(read_little_endian(ratio, 0, 4)) / double(std::max<uint64_t>(1, read_little_endian(ratio, 4, 4)));
  };
  const double x = value(kXResolution), y = value(kYResolution);
  return x > 0 && y > 0 ? std::optional(Density{x, y, false}) : std::nullopt;
}

}  // namespace

TiffTags tags_of(const Metadata& metadata) {
  TiffTags tags;
  try {
    const tiff::Reader reader = exif::reader_of(metadata.exif);
    tags = TiffTags::read(reader, reader.page(0));
    erase_if(tags, [](uint16_t tag) { return !is_in(kExifPageTags, tag); });
  } catch (const tiff::Malformed&) {
    // There is none, or none that can be read.
  }
  exif::set_resolution(tags.own, metadata.resolution);
  set_block(tags, kXmp, metadata.xmp);
  set_block(tags, kPhotoshop, metadata.photoshop);
  set_block(tags, kIptc, photoshop::iptc_in(metadata.photoshop));
  return tags;
}

void describe_bands(TiffTags& tags, const Picture& picture) {
  constexpr uint16_t kUnspecified = 0, kStraightAlpha = 2;
  const int colours = picture.page().colours;
  tags.own.emplace(kPhotometric, Entry::of(colours == 1 ? kGrey : colours == 3 ? kRgb : kCmyk));
  Entry extras{Entry::of(0).type, 0, {}};
  for (int band = colours; band < picture.samples().bands(); ++band, ++extras.count) {
    extras.value += little_endian(band == picture.page().alpha_band ? kStraightAlpha : kUnspecified, 2);
  }
  tags.own.emplace(kExtraSamples, extras);
}

void describe_encoded(TiffTags& tags, int orientation, bool are_samples_same) {
  erase_if(tags, [&](uint16_t tag) {
    return is_in(kStorageTags, tag) || (!are_samples_same && (is_in(kMeaningTags, tag) || tag == kIccProfile)) ||
           (orientation != 1 && is_in(kMapTags, tag));
  });
  set_block(tags, kXmp, xmp::upright(block_of(tags, kXmp)));
  if (orientation >= 5) exif::transpose(tags.own);
  if (orientation >= 5 && tags.linked.contains(exif::kPhotoDirectory))
    exif::transpose(tags.linked[exif::kPhotoDirectory]);
}

void strip(TiffTags& tags) {
  constexpr uint16_t kBandDescriptions = 42112;
  tags.linked.clear();
  erase_if(tags, [](uint16_t tag) {
    const bool is_resolution = tag == kXResolution || tag == kYResolution || tag == kResolutionUnit;
    const bool is_needed = tag == kSubfileType || is_resolution || is_in(kStorageTags, tag) || is_in(kMeaningTags, tag);
    return !is_needed || tag == kBandDescriptions;
  });
}

void apply(const Edits& edits, TiffTags& tags) {
  if (!edits.any()) return;
  const std::optional<Density> resolution = edited_resolution(edits, shape_of_pixels(tags));
  if (resolution) exif::set_resolution(tags.own, resolution);
  exif::set_texts(tags.own, edits);
  set_block(tags, kXmp, xmp::edited(block_of(tags, kXmp), edits, resolution));
  std::string resources = block_of(tags, kPhotoshop), wrapped = photoshop::with_iptc("", iptc_of(tags));
  photoshop::edit(resources, edits, resolution);
  photoshop::edit(wrapped, edits, resolution);
  set_block(tags, kPhotoshop, resources);
  set_block(tags, kIptc, photoshop::iptc_in(wrapped));
  if (!edits.strips_location) return;
  tags.linked.erase(exif::kGpsDirectory);
  erase_if(tags, [](uint16_t tag) { return is_in(kMapTags, tag); });
}

}  // namespace pixelpane
