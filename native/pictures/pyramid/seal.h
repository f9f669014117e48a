#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#include "layout.h"

namespace pixelpane::pyramid {

// A tile's seal is written after it, and says how many of its rows are there: 0 until some are. Rows are only ever
// added, so a reader never sees a sealed one change.
constexpr int kChecksumBits = 55;
inline int sealed_rows(uint64_t seal) { return int(seal >> kChecksumBits); }

// The rest guards those rows against accidents, at about the speed of memory: four independent multiply-rotate lanes,
// each step a bijection. The tile's offset is the seed, so the right bytes in the wrong place fail too.
inline uint64_t seal_of(const Slot& slot, const uint8_t* data, int rows) {
  const size_t bytes = slot.bytes / slot.height * rows;
  const auto mix = [](uint64_t state, uint64_t word) { return std::rotl((state ^ word) * 0x9e3779b97f4a7c15u, 29); };
  uint64_t lanes[4] = {1, 2, 3, 4};
  size_t at = 0;
  for (; at + sizeof lanes <= bytes; at += sizeof lanes) {
    for (int i = 0; i < 4; ++i) {
      uint64_t word;
      std::memcpy(&word, data + at + i * sizeof word, sizeof word);
      lanes[i] = mix(lanes[i], word);
    }
  }
  uint64_t sum = slot.offset;
  for (uint64_t lane : lanes) sum = mix(sum, lane);
  for (; at < bytes; ++at) sum = mix(sum, data[at]);
  return uint64_t(rows) << kChecksumBits | mix(sum, sum >> 32) >> (64 - kChecksumBits);
}

}  // namespace pixelpane::pyramid
