#include "write/webp.h"

namespace pixelpane {
namespace {

constexpr uint8_t kHasProfile = 0x20, kHasAlpha = 0x10, kHasExif = 0x08, kHasXmp = 0x04, kIsAnimation = 0x02;
// The RIFF header, and the VP8X chunk that has the flags and the size.
constexpr size_t kRiffHeaderSize = 12, kHeadSize = kRiffHeaderSize + 18;
constexpr uint64_t kMaxFileSize = 0xffff'fff0;

std::string chunk(std::string_view type, std::string_view data) {
  return std::string(type).append(little_endian(data.size(), 4)).append(data).append(data.size() % 2, '\0');
}

void for_each_chunk(std::string_view webp, const std::function<void(std::string_view, std::string_view)>& take) {
  webp = part_of(webp, 0, 8 + read_little_endian(webp, 4, 4));
  for (uint64_t at = kRiffHeaderSize; at + 8 <= webp.size();) {
    const uint64_t size = read_little_endian(webp, at + 4, 4);
    take(webp.substr(at, 4), part_of(webp, at + 8, size));
    at += 8 + size + size % 2;
  }
}

}  // namespace

WebpFile::WebpFile(File& file, int width, int height) : file_(file), width_(width), height_(height), end_(kHeadSize) {}

void WebpFile::add_picture(std::string_view webp) {
  for_each_chunk(webp, [&](std::string_view type, std::string_view data) {
    if (type == "VP8X") {
      flags_ |= read_little_endian(data, 0, 1) & kHasAlpha;
    } else if (type != "EXIF" && type != "XMP ") {
      add(type, data);
    }
  });
}

void WebpFile::start_animation(int plays, std::string_view profile) {
  if (!profile.empty()) add("ICCP", profile);
  add("ANIM", little_endian(0, 4) + little_endian(std::min(plays, 0xffff), 2));
}

void WebpFile::add_frame(std::string_view still, const VipsRect& area, int milliseconds) {
  constexpr char kDoNotBlend = 0x02;
  std::string frame;
  for (const int value : {area.left / 2, area.top / 2, area.width - 1, area.height - 1, milliseconds}) {
    frame += little_endian(std::min(value, 0xffffff), 3);
  }
  frame += kDoNotBlend;
  for_each_chunk(still, [&](std::string_view type, std::string_view data) {
    if (type != "ALPH" && type != "VP8 " && type != "VP8L") return;
    note(type, data);
    frame += chunk(type, data);
  });
  add("ANMF", frame);
}

void WebpFile::finish(const Metadata& metadata) {
  if (!metadata.exif.empty()) add("EXIF", metadata.exif);
  if (!metadata.xmp.empty()) add("XMP ", metadata.xmp);
  const std::string head =
      "RIFF" + little_endian(end_ - 8, 4) + "WEBP" +
      chunk("VP8X", little_endian(flags_, 4) + little_endian(width_ - 1, 3) + little_endian(height_ - 1, 3));
  file_.write(0, head.data(), head.size());
}

void WebpFile::add(std::string_view type, std::string_view data) {
  const std::string bytes = chunk(type, data);
  if (end_ + bytes.size() > kMaxFileSize) {
    throw Failure("this is too much for WebP, which holds 4 GB; use TIFF", Failure::Subject::kOutput);
  }
  note(type, data);
  file_.write(end_, bytes.data(), bytes.size());
  end_ += bytes.size();
}

void WebpFile::note(std::string_view type, std::string_view data) {
  if (type == "ICCP") flags_ |= kHasProfile;
  if (type == "EXIF") flags_ |= kHasExif;
  if (type == "XMP ") flags_ |= kHasXmp;
  if (type == "ANIM") flags_ |= kIsAnimation;
  if (type == "ALPH" || (type == "VP8L" && read_little_endian(data, 4, 1) & 0x10)) flags_ |= kHasAlpha;
}

}  // namespace pixelpane
