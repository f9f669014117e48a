#include "write/photoshop.h"

#include <cmath>

#include "bytes.h"

namespace pixelpane::photoshop {
namespace {

constexpr uint16_t kResolution = 0x3ed, kIptc = 0x404;
// Content location (code and name), city, sub-location, province, and country (code and name).
constexpr uint8_t kPlaceDatasets[] = {26, 27, 90, 92, 95, 100, 101};

// Each is "8BIM", a number, a name and a size, and then its data. The name and the data are padded to an even size.
std::string_view resource(std::string_view resources, uint16_t id) {
  while (resources.starts_with("8BIM")) {
    const size_t start = 6 + ((read_big_endian(resources, 6, 1) + 2) & ~1u) + 4;
    const uint64_t size = read_big_endian(resources, start - 4, 4);
    if (read_big_endian(resources, 4, 2) == id) return part_of(resources, start, size);
    resources = part_of(resources, start + size + size % 2);
  }
  return {};
}

bool goes(uint8_t dataset, const Edits& edits) {
  return std::ranges::any_of(edits.texts, [&](const auto& text) { return text.field.iptc_dataset == dataset; }) ||
         (edits.strips_location && std::ranges::count(kPlaceDatasets, dataset) > 0);
}

// Padded with zeros to the size that it had.
std::string edited_iptc(std::string_view iptc, const Edits& edits) {
  constexpr uint8_t kApplicationRecord = 2;
  std::string kept;
  std::string_view rest = iptc;
  while (rest.size() >= 5 && rest[0] == 0x1c) {
    uint64_t size = read_big_endian(rest, 3, 2);
    if (size & 0x8000) size = (size & 7) + read_big_endian(rest, 5, size & 7);  // It gives the size of the size.
    if (rest[1] != kApplicationRecord || !goes(uint8_t(rest[2]), edits)) kept += part_of(rest, 0, 5 + size);
    rest = part_of(rest, 5 + size);
  }
  kept.append(rest).resize(iptc.size());
  return kept;
}

}  // namespace

std::string_view iptc_in(std::string_view resources) { return resource(resources, kIptc); }

std::string with_iptc(const std::string& resources, const std::string& iptc) {
  if (iptc.empty() || !iptc_in(resources).empty()) return resources;
  if (iptc.starts_with("8BIM")) return iptc + resources;
  const std::string padding(iptc.size() % 2, 0);
  return "8BIM" + big_endian(kIptc, 2) + big_endian(0, 2) + big_endian(iptc.size(), 4) + iptc + padding + resources;
}

void edit(std::string& resources, const Edits& edits, const std::optional<Density>& resolution) {
  const auto overwrite = [&](std::string_view part, const std::string& bytes) {
    resources.replace(size_t(part.data() - resources.data()), bytes.size(), bytes);
  };
  if (const std::string_view iptc = iptc_in(resources); !iptc.empty()) overwrite(iptc, edited_iptc(iptc, edits));
  if (const std::string_view stated = resource(resources, kResolution); resolution && stated.size() == 16) {
    // For each axis: dots an inch in fixed point, and two units to show it in.
    const auto axis = [](double dpi) {
      return big_endian(std::llround(std::min(dpi, 65535.0) * 65536), 4) + big_endian(0x10001, 4);
    };
    overwrite(stated, axis(resolution->x) + axis(resolution->y));
  }
}

}  // namespace pixelpane::photoshop
