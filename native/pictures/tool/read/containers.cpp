#include "read/containers.h"

#include <vector>

namespace pixelpane {
namespace {

constexpr uint64_t kMaxBytes = 4 << 20;

struct Box {
  std::string_view type, data;
};

std::vector<Box> boxes_in(std::string_view bytes) {
  std::vector<Box> boxes;
  for (uint64_t size; (size = read_big_endian(bytes, 0, 4)) >= 8 && size <= bytes.size(); bytes.remove_prefix(size)) {
    boxes.push_back({bytes.substr(4, 4), bytes.substr(8, size - 8)});
  }
  return boxes;
}

std::string_view box_in(std::string_view bytes, std::string_view type) {
  for (const Box& box : boxes_in(bytes)) {
    if (box.type == type) return box.data;
  }
  return {};
}

std::string top_box(const Input& input, std::string_view type) {
  for (uint64_t at = 0;;) {
    const std::string head = input.bytes(at, 16);
    const uint64_t size = read_big_endian(head, 0, 4) == 1 ? read_big_endian(head, 8, 8) : read_big_endian(head, 0, 4);
    if (head.size() < 8 || size < 8 || size > input.file->size()) return "";
    if (head.substr(4, 4) == type) return input.bytes(at + 8, std::min(size - 8, kMaxBytes));
    at += size;
  }
}

}  // namespace

void for_each_png_chunk(const Input& input, const std::function<void(std::string_view, std::string)>& take) {
  for (uint64_t at = 8;;) {
    const std::string head = input.bytes(at, 8);
    if (head.size() < 8 || head.ends_with("IDAT")) return;
    const uint64_t length = read_big_endian(head, 0, 4);
    take(std::string_view(head).substr(4), input.bytes(at + 8, length <= kMaxBytes ? length : 0));
    at += head.size() + length + 4;  // the last is its checksum
  }
}

std::optional<Cicp> cicp_of_png(const Input& input) {
  std::optional<Cicp> cicp;
  for_each_png_chunk(input, [&](std::string_view type, const std::string& data) {
    if (type == "cICP" && data.size() == 4) cicp = {uint8_t(data[0]), uint8_t(data[1]), data[3] != 0};
  });
  return cicp;
}

std::optional<Cicp> cicp_of_heif(const Input& input) {
  const std::string box = top_box(input, "meta");
  const std::string_view meta = std::string_view(box).substr(std::min<size_t>(4, box.size()));
  const std::string_view primary = box_in(meta, "pitm"), links = box_in(box_in(meta, "iprp"), "ipma");
  const std::vector<Box> properties = boxes_in(box_in(box_in(meta, "iprp"), "ipco"));
  const uint64_t wanted = read_big_endian(primary, 4, read_big_endian(primary, 0, 1) ? 4 : 2);
  const size_t id_size = read_big_endian(links, 0, 1) ? 4 : 2, link_size = 1 + (read_big_endian(links, 3, 1) & 1);
  // A grid may leave it to its tiles, which come first.
  std::optional<Cicp> first;
  for (size_t at = 8; at < links.size();) {
    const uint64_t item = read_big_endian(links, at, id_size), count = read_big_endian(links, at + id_size, 1);
    at += id_size + 1;
    for (uint64_t i = 0; i < count; ++i, at += link_size) {
      const uint64_t index = read_big_endian(links, at, link_size) & (link_size == 1 ? 0x7f : 0x7fff);
      if (index == 0 || index > properties.size()) continue;
      const auto& [type, data] = properties[index - 1];
      if (type != "colr" || !data.starts_with("nclx")) continue;
      // The decoder has expanded a narrow range already.
      const Cicp cicp{int(read_big_endian(data, 4, 2)), int(read_big_endian(data, 6, 2)), true};
      if (item == wanted) return cicp;
      if (!first) first = cicp;
    }
  }
  return box_in(meta, "iinf").find("grid") != meta.npos ? first : std::nullopt;
}

bool is_gif_cut_short(const Input& input) {
  constexpr uint8_t kExtension = 0x21, kFrame = 0x2c;
  std::string window;
  uint64_t start = 0;
  const auto byte = [&](uint64_t at) {
    if (at - start >= window.size()) window = input.bytes(start = at, 1 << 16);
    return uint8_t(read_big_endian(window, at - start, 1));
  };
  const auto palette_size = [&](uint64_t flags) { return byte(flags) & 0x80 ? 6 << (byte(flags) & 7) : 0; };
  uint64_t at = 13 + palette_size(10);
  while (byte(at) == kExtension || byte(at) == kFrame) {
    at += byte(at) == kExtension ? 2 : 11 + palette_size(at + 9);
    // Pieces that each start with their length, up to an empty one.
    while (const uint8_t length = byte(at++)) at += length;
  }
  return at > input.file->size();
}

bool jpeg_2000_has_alpha(const Input& input) {
  const std::string header = top_box(input, "jp2h");
  const std::string_view channels = box_in(header, "cdef");
  for (size_t at = 2; at < channels.size(); at += 6) {
    if (read_big_endian(channels, at + 2, 2) == 1) return true;
  }
  return false;
}

}  // namespace pixelpane
