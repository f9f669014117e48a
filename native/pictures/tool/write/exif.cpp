#include "write/exif.h"

#include <cmath>
#include <memory>

#include "bytes.h"
#include "read/tiff_tags.h"

namespace pixelpane::exif {
namespace {

using namespace std::string_view_literals;
using namespace tiff;

constexpr uint16_t kByte = 1, kAscii = 2, kRational = 5;
constexpr uint16_t kPixelWidth = 40962, kPixelHeight = 40963;
constexpr uint16_t kThumbnail = 513, kThumbnailSize = 514;
// A header, and a directory with no entries.
constexpr std::string_view kEmptyBlock = "II*\0\x08\0\0\0\0\0\0\0\0\0"sv;

tiff::Entry rational(double value) {
  const double denominator = std::abs(value - std::round(value)) < 1e-4 || value > 4e6 ? 1 : 1000;
  const auto numerator = uint64_t(std::clamp(std::round(value * denominator), 1.0, 4e9));
  return {kRational, 1, little_endian(numerator, 4) + little_endian(uint64_t(denominator), 4)};
}

tiff::Entry utf16(const std::string& text) {
  glong length = 0;
  const std::unique_ptr<gunichar2, decltype(&g_free)> units(
      g_utf8_to_utf16(text.c_str(), -1, nullptr, &length, nullptr), g_free);
  std::string bytes;
  for (glong i = 0; units && i <= length; ++i) bytes += little_endian(units.get()[i], 2);
  return {kByte, bytes.size(), bytes};
}

void swap_values(tiff::Directory& tags, uint16_t a, uint16_t b) {
  if (tags.contains(a) && tags.contains(b)) std::swap(tags.at(a), tags.at(b));
}

class Editor {
 public:
  explicit Editor(std::string_view block)
      : reader_(reader_of(block)), bytes_(block), writer_(reader_.dialect(), block.size()) {
    if (reader_.dialect().is_bigtiff) throw tiff::Malformed();
    const uint64_t first = number(4, 4);
    tags = original_ = reader_.directory(first);
    next_ = number(first + 2 + 12 * number(first, 2), 4);
  }

  tiff::Directory tags;

  // A directory that cannot be read is dropped.
  void change_directory(uint16_t tag, const std::function<void(tiff::Directory&)>& change) {
    if (!tags.contains(tag)) return;
    try {
      tiff::Directory directory = reader_.directory(tags.at(tag).number());
      change(directory);
      tags.at(tag) = writer_.add(directory);
    } catch (const tiff::Malformed&) {
      tags.erase(tag);
    }
  }

  void erase_directory(uint16_t tag) {
    if (!tags.contains(tag)) return;
    const uint64_t offset = tags.at(tag).number();
    tags.erase(tag);
    if (offset == 0 || offset >= bytes_.size()) return;
    const tiff::Directory directory = reader_.directory(offset);
    for (const auto& [_, entry] : directory) wipe(entry);
    wipe(offset, 2 + 12 * number(offset, 2));
  }

  void erase_thumbnail() {
    const uint64_t offset = std::exchange(next_, 0);
    if (offset == 0 || offset >= bytes_.size()) return;
    const tiff::Directory directory = reader_.directory(offset);
    if (directory.contains(kThumbnail) && directory.contains(kThumbnailSize)) {
      wipe(directory.at(kThumbnail).number(), directory.at(kThumbnailSize).number());
    }
  }

  std::string finish() {
    for (const auto& [tag, entry] : original_) {
      const bool is_moved = tag == kXResolution || tag == kYResolution;
      if (!is_moved && (!tags.contains(tag) || tags.at(tag).value_offset != entry.value_offset)) wipe(entry);
    }
    const uint64_t old = number(4, 4);
    wipe(old, 2 + 12 * number(old, 2));
    const tiff::Dialect& dialect = reader_.dialect();
    bytes_.replace(4, 4, dialect.encode(writer_.add(tags).number(), 4));
    bytes_ += writer_.bytes();
    return bytes_.replace(bytes_.size() - 4, 4, dialect.encode(next_, 4));
  }

 private:
  uint64_t number(uint64_t at, size_t size) const {
    return (reader_.dialect().is_big_endian ? read_big_endian : read_little_endian)(bytes_, at, size);
  }

  void wipe(uint64_t at, uint64_t size) {
    if (at >= 8 && at < bytes_.size()) std::fill_n(bytes_.data() + at, part_of(bytes_, at, size).size(), '\0');
  }

  void wipe(tiff::Entry entry) {
    const uint64_t at = entry.value_offset;
    if (at != 0 && at + entry.count <= bytes_.size() && reader_.load(entry, bytes_.size() - at)) {
      wipe(at, entry.value.size());
    }
  }

  const tiff::Reader reader_;
  std::string bytes_;
  tiff::Writer writer_;
  tiff::Directory original_;
  uint64_t next_;  // the thumbnail's directory
};

}  // namespace

tiff::Reader reader_of(std::string_view block) {
  return tiff::Reader([block](uint64_t at, size_t size) { return std::string(part_of(block, at, size)); });
}

void set_texts(tiff::Directory& tags, const Edits& edits) {
  for (const auto& [field, value] : edits.texts) {
    for (const uint16_t tag : {field.exif_tag, field.windows_tag}) {
      if (tag != 0) tags.erase(tag);
    }
    if (value.empty()) continue;
    // The type is called ASCII, but UTF-8 is what programs write and expect there.
    if (field.exif_tag) tags.emplace(field.exif_tag, tiff::Entry{kAscii, value.size() + 1, value + '\0'});
    // Its readers know only the letters that fit 16 bits. XMP has the title in any case.
    const bool fits = std::ranges::none_of(value, [](uint8_t byte) { return byte >= 0xf0; });
    if (!field.exif_tag && fits) tags.emplace(field.windows_tag, utf16(value));
  }
}

void set_resolution(tiff::Directory& tags, const std::optional<Density>& resolution) {
  constexpr uint16_t kNoUnit = 1, kInch = 2;
  for (const uint16_t tag : {kXResolution, kYResolution, kResolutionUnit}) tags.erase(tag);
  if (!resolution) return;
  tags.emplace(kXResolution, rational(resolution->x));
  tags.emplace(kYResolution, rational(resolution->y));
  tags.emplace(kResolutionUnit, tiff::Entry::of(resolution->is_dpi ? kInch : kNoUnit));
}

void transpose(tiff::Directory& tags) {
  swap_values(tags, kXResolution, kYResolution);
  swap_values(tags, kPixelWidth, kPixelHeight);
}

std::string upright(const std::string& block, bool is_transposed, bool keeps_thumbnail) {
  try {
    Editor editor(block);
    const bool is_turned = editor.tags.contains(kOrientation) && editor.tags.at(kOrientation).number() != 1;
    if (!is_turned && keeps_thumbnail) return block;
    if (is_turned) editor.tags.at(kOrientation) = tiff::Entry::of(1);
    editor.erase_thumbnail();
    if (is_transposed) {
      transpose(editor.tags);
      editor.change_directory(kPhotoDirectory, transpose);
    }
    return editor.finish();
  } catch (const tiff::Malformed&) {
    return block;
  }
}

std::string edited(const std::string& block, const Edits& edits, const std::optional<Density>& resolution) {
  try {
    Editor editor(block.empty() ? kEmptyBlock : block);
    const bool has_location_to_strip = edits.strips_location && editor.tags.contains(kGpsDirectory);
    if (edits.texts.empty() && !resolution && !has_location_to_strip) return block;
    if (has_location_to_strip) editor.erase_directory(kGpsDirectory);
    set_texts(editor.tags, edits);
    if (resolution) set_resolution(editor.tags, resolution);
    return block.empty() && editor.tags.empty() ? block : editor.finish();
  } catch (const tiff::Malformed&) {
    if (!edits.any()) return block;
    throw Failure("its EXIF is damaged, so it cannot be edited; it can be removed with all the metadata");
  }
}

}  // namespace pixelpane::exif
