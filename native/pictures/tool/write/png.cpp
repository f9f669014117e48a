#include "write/png.h"

#include <cmath>

namespace pixelpane::png {
namespace {

constexpr std::string_view kXmpKeyword = "XML:com.adobe.xmp";
constexpr size_t kSignatureSize = 8, kHeaderSize = 8, kChecksumSize = 4;

// libvips does not export zlib's.
uint32_t crc32(std::string_view bytes) {
  uint32_t crc = ~0u;
  for (const uint8_t byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = crc >> 1 ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc;
}

std::string chunk(const std::string& type, const std::string& data) {
  return big_endian(data.size(), 4) + type + data + big_endian(crc32(type + data), 4);
}

// What lies between the two says: not compressed, and in no particular language.
std::string text_start(std::string_view keyword) { return std::string(keyword) + std::string(5, 0); }

class Rewriter {
 public:
  Rewriter(const Metadata& metadata, const Edits& edits, bool is_new, ByteSink output)
      : metadata_(metadata), edits_(edits), is_new_(is_new), output_(std::move(output)) {}

  void operator()(std::string_view bytes) {
    while (!bytes.empty()) {
      if (to_pass_ > 0) {
        const std::string_view piece = part_of(bytes, 0, to_pass_);
        output_(piece);
        to_pass_ -= piece.size();
        bytes.remove_prefix(piece.size());
        continue;
      }
      const std::string_view piece = part_of(bytes, 0, wanted() - held_.size());
      held_ += piece;
      bytes.remove_prefix(piece.size());
      if (held_.size() >= kHeaderSize) take_held();
    }
  }

 private:
  uint64_t wanted() const {
    return kHeaderSize + (held_.size() < kHeaderSize ? 0 : read_big_endian(held_, 0, 4) + kChecksumSize);
  }

  // Pixels go by as they come, and any other chunk is held until it is whole.
  void take_held() {
    const std::string type = held_.substr(4, 4);
    if (type == "IDAT" || type == "fdAT") {
      to_pass_ = wanted() - kHeaderSize;
    } else if (held_.size() < wanted()) {
      return;
    }
    if (!goes(type, held_.c_str() + kHeaderSize)) output_(held_);
    if (type == "IHDR") output_(new_chunks());
    if (type == "IEND") to_pass_ = UINT64_MAX;
    held_.clear();
  }

  bool goes(std::string_view type, std::string_view keyword) const {
    if (type == "pHYs") return is_new_ || metadata_.resolution;
    if (type == "eXIf") return true;
    if (type != "tEXt" && type != "zTXt" && type != "iTXt") return false;
    // ImageMagick keeps EXIF, XMP and IPTC as text, as it does a profile (icc, icm), and repeats EXIF tag by tag.
    const bool is_block = keyword.starts_with("Raw profile type ") && !keyword.starts_with("Raw profile type ic");
    const bool may_hold_location = is_block || keyword.starts_with("exif:GPS");
    const auto is_edited = [&](const Edits::Text& text) {
      return keyword == text.field.png_keyword || std::ranges::equal(keyword, text.field.key, {}, g_ascii_tolower);
    };
    return keyword == kXmpKeyword || (edits_.strips_location && may_hold_location) ||
           std::ranges::any_of(edits_.texts, is_edited);
  }

  std::string new_chunks() const {
    std::string chunks;
    if (metadata_.resolution) {
      const auto [x, y, is_dpi] = *metadata_.resolution;
      const double scale = is_dpi ? 1 / 0.0254 : 1;
      const auto density = [&](double value) { return big_endian(std::llround(std::min(value * scale, 2e9)), 4); };
      chunks += chunk("pHYs", density(x) + density(y) + char(is_dpi));
    }
    if (!metadata_.exif.empty()) chunks += chunk("eXIf", metadata_.exif);
    if (!metadata_.xmp.empty()) chunks += chunk("iTXt", text_start(kXmpKeyword) + metadata_.xmp);
    for (const auto& [field, value] : edits_.texts) {
      if (!value.empty()) chunks += chunk("iTXt", text_start(field.png_keyword) + value);
    }
    return chunks;
  }

  Metadata metadata_;
  Edits edits_;
  bool is_new_;
  ByteSink output_;
  std::string held_;
  uint64_t to_pass_ = kSignatureSize;
};

}  // namespace

void read_metadata(const File& file, Metadata& metadata) {
  const std::string xmp_start = text_start(kXmpKeyword);
  const uint64_t end = file.size();
  for (uint64_t at = kSignatureSize; at + kHeaderSize <= end;) {
    const std::string start = read_part(file, at, kHeaderSize + xmp_start.size());
    const uint64_t size = read_big_endian(start, 0, 4), data = at + kHeaderSize;
    if (size > end - data || part_of(start, 4, 4) == "IEND") return;
    if (part_of(start, 4, 4) == "eXIf") metadata.exif = read_part(file, data, size);
    if (part_of(start, 4) == "iTXt" + xmp_start) metadata.xmp = part_of(read_part(file, data, size), xmp_start.size());
    at = data + size + kChecksumSize;
  }
}

ByteSink with_metadata(const Metadata& metadata, const Edits& edits, bool is_new, ByteSink output) {
  return Rewriter(metadata, edits, is_new, std::move(output));
}

}  // namespace pixelpane::png
