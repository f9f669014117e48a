#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#include "layout.h"

namespace pixelpane::pyramid {

// Guards a tile against accidents, at about the speed of memory: four independent multiply-rotate lanes, each step a
// bijection. The tile's offset is the seed, so the right bytes in the wrong place fail too. Never 0, which marks a
// tile that is not written yet.
inline uint64_t checksum(const Slot& slot, const uint8_t* data) {
  const auto mix = [](uint64_t state, uint64_t word) { return std::rotl((state ^ word) * 0x9e3779b97f4a7c15u, 29); };
  uint64_t lanes[4] = {1, 2, 3, 4};
  size_t at = 0;
  for (; at + sizeof lanes <= slot.bytes; at += sizeof lanes) {
    for (int i = 0; i < 4; ++i) {
      uint64_t word;
      std::memcpy(&word, data + at + i * sizeof word, sizeof word);
      lanes[i] = mix(lanes[i], word);
    }
  }
  uint64_t sum = slot.offset;
  for (uint64_t lane : lanes) sum = mix(sum, lane);
  for (; at < slot.bytes; ++at) sum = mix(sum, data[at]);
  return sum ? sum : 1;
}

}  // namespace pixelpane::pyramid
