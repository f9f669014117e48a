#include "write/jpeg.h"

#include <cmath>

#include "write/exif.h"

namespace pixelpane::jpeg {
namespace {

using namespace std::string_view_literals;

struct Kind {
  uint8_t marker;
  std::string_view prefix;
};

constexpr Kind kJfif{0xe0, "JFIF\0"sv}, kExif{0xe1, exif::kPrefix}, kXmp{0xe1, "http://ns.adobe.com/xap/1.0/\0"sv},
    kPhotoshop{0xed, "Photoshop 3.0\0"sv}, kMultiPicture{0xe2, "MPF\0"sv}, kAdobe{0xee, "Adobe"}, kPadding{0xef, ""};
constexpr uint8_t kStartOfScan = 0xda;
constexpr size_t kMaxPayload = 65533;

struct Segment {
  std::string_view bytes;

  bool is(const Kind& kind) const {
    return uint8_t(bytes[1]) == kind.marker && bytes.substr(4).starts_with(kind.prefix);
  }
  std::string_view data(const Kind& kind) const { return bytes.substr(4 + kind.prefix.size()); }
};

struct Head {
  std::vector<Segment> segments;
  std::string_view rest;  // from the first scan on
};

// Empty until `start` reaches the first scan. Like decoders, it passes over stray bytes between segments.
std::optional<Head> head_of(std::string_view start) {
  Head head;
  for (size_t at = 2; (at = start.find('\xff', at)) != start.npos && at + 4 <= start.size();) {
    const uint8_t marker = start[at + 1];
    if (marker == kStartOfScan) return head.rest = start.substr(at), head;
    if (marker == 0xff || marker <= 1 || (marker >= 0xd0 && marker <= 0xd9)) {
      ++at;
      continue;
    }
    const size_t size = 2 + std::max<size_t>(2, read_big_endian(start, at + 2, 2));
    head.segments.push_back({start.substr(at, size)});
    at += size;
  }
  return {};
}

std::string segment(const Kind& kind, std::string_view data) {
  const size_t payload = kind.prefix.size() + data.size();
  if (payload > kMaxPayload) throw Failure("the metadata would be too large for JPEG, which holds 64 KB of each kind");
  return (big_endian(0xff00 | kind.marker, 2) + big_endian(payload + 2, 2)).append(kind.prefix).append(data);
}

std::string with_density(std::string jfif, const std::optional<Density>& resolution) {
  const auto density = [](double value) { return big_endian(std::clamp<int64_t>(std::llround(value), 1, 65535), 2); };
  const bool fits = resolution && std::max(resolution->x, resolution->y) <= 65535;
  const auto [x, y, is_dpi] = fits ? *resolution : Density{1, 1, false};
  return jfif.size() < 16 ? jfif : jfif.replace(11, 5, char(is_dpi) + density(x) + density(y));
}

std::string rewritten(const Head& head, const Metadata& metadata, bool is_new) {
  std::string jfif, blocks, others;
  if (!metadata.exif.empty()) blocks += segment(kExif, metadata.exif);
  if (!metadata.xmp.empty()) blocks += segment(kXmp, metadata.xmp);
  constexpr size_t kStep = kMaxPayload - kPhotoshop.prefix.size();
  for (size_t at = 0; at < metadata.photoshop.size(); at += kStep) {
    blocks += segment(kPhotoshop, part_of(metadata.photoshop, at, kStep));
  }
  // Further pictures, such as an HDR gain map, are found by their distance from that segment.
  bool is_size_fixed = false;
  for (const Segment& next : head.segments) {
    is_size_fixed |= next.is(kMultiPicture);
    if (next.is(kJfif) && !is_size_fixed) {
      jfif += is_new || metadata.resolution ? with_density(std::string(next.bytes), metadata.resolution) : next.bytes;
    } else if (!next.is(kExif) && !next.is(kXmp) && !next.is(kPhotoshop)) {
      others += next.bytes;
    } else if (is_size_fixed) {
      others += segment(kPadding, std::string(next.bytes.size() - 4, 0));
    }
  }
  // JFIF is for grey and YCbCr, and Adobe's segment comes with any other colour model.
  const bool may_be_jfif = std::ranges::none_of(head.segments, [](const Segment& next) { return next.is(kAdobe); });
  if (is_new && may_be_jfif && jfif.empty() && metadata.resolution) {
    jfif = with_density(segment(kJfif, std::string("\1\2") + std::string(7, 0)), metadata.resolution);
  }
  return "\xff\xd8" + jfif + blocks + others;
}

}  // namespace

void read_metadata(const File& file, Metadata& metadata) {
  for (size_t size = 1 << 17;; size *= 4) {
    const std::string start = read_part(file, 0, size);
    const std::optional<Head> head = head_of(start);
    if (!head && start.size() < size) return;
    if (!head) continue;
    metadata.exif = metadata.xmp = metadata.photoshop = "";
    for (const Segment& next : head->segments) {
      if (next.is(kExif) && metadata.exif.empty()) metadata.exif = next.data(kExif);
      if (next.is(kXmp) && metadata.xmp.empty()) metadata.xmp = next.data(kXmp);
      if (next.is(kPhotoshop)) metadata.photoshop += next.data(kPhotoshop);
    }
    return;
  }
}

ByteSink with_metadata(const Metadata& metadata, bool is_new, ByteSink output) {
  return [=, start = std::string(), is_past_head = false](std::string_view bytes) mutable {
    if (is_past_head) return output(bytes);
    const std::optional<Head> head = head_of(start.append(bytes));
    if (!head) return;
    is_past_head = true;
    output(rewritten(*head, metadata, is_new).append(head->rest));
  };
}

}  // namespace pixelpane::jpeg
