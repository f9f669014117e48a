// Where everything is in a pyramid file, which the picture tool writes and the image scene reads.
// docs/pictures.md describes the format.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace pixelpane::pyramid {

constexpr uint32_t kVersion = 1;
constexpr int kTileSize = 256;
constexpr int kMaxSide = 1'000'000;

// All that the layout depends on. Pixels lie as the source stores them: the scene applies the orientation, so that a
// turned picture streams like any other.
struct Shape {
  int32_t width, height;
  int32_t channels;     // 3 (RGB) or 4 (RGBA, premultiplied)
  int32_t draft_level;  // the finest level of the draft, or 0 if there is none
};

struct Header {
  std::array<char, 8> magic{'P', 'X', 'P', 'Y', 'R', 'A', 'M', 'D'};
  uint32_t version = kVersion;
  uint32_t is_complete = 0;
  Shape shape{};
};
static_assert(sizeof(Header) == 32);

// One tile's place in the file. Its rows are tight.
struct Slot {
  uint64_t checksum_offset, offset;
  int width, height;
  size_t bytes;
};

// Pixel i of level n covers pixels [i * 2^n, (i + 1) * 2^n) of the picture.
struct Level {
  int width, height, channels;
  uint64_t checksums_offset = 0, tiles_offset = 0;

  int columns() const { return (width + kTileSize - 1) / kTileSize; }
  int rows() const { return (height + kTileSize - 1) / kTileSize; }

  Slot slot(int column, int row) const {
    const int w = std::min(kTileSize, width - column * kTileSize);
    const int h = std::min(kTileSize, height - row * kTileSize);
    const uint64_t pixels_before = (uint64_t(row) * width + uint64_t(column) * h) * kTileSize;
    return {checksums_offset + (uint64_t(row) * columns() + column) * sizeof(uint64_t),
            tiles_offset + pixels_before * channels, w, h, size_t(w) * h * channels};
  }
};

struct Layout {
  Shape shape;
  std::vector<Level> levels;  // from full size down to one pixel
  std::vector<Level> draft;   // quick stand-ins for the levels from shape.draft_level on
  uint64_t file_size = sizeof(Header);

  explicit Layout(Shape s) : shape(s) {
    for (int w = s.width, h = s.height;; w = (w + 1) / 2, h = (h + 1) / 2) {
      levels.push_back({w, h, s.channels});
      if (w == 1 && h == 1) break;
    }
    if (s.draft_level > 0 && s.draft_level < std::ssize(levels)) {
      draft.assign(levels.begin() + s.draft_level, levels.end());
    }
    for (auto* set : {&levels, &draft}) {
      for (Level& level : *set) level.checksums_offset = take(uint64_t(level.columns()) * level.rows() * 8);
    }
    for (auto* set : {&levels, &draft}) {
      for (Level& level : *set) level.tiles_offset = take(uint64_t(level.width) * level.height * s.channels);
    }
  }

 private:
  uint64_t take(uint64_t bytes) { return (file_size += bytes) - bytes; }
};

// A reader that finds a bad tile leaves an empty file with this suffix beside the pyramid, to ask for a rebuild.
constexpr const char* kDamageSuffix = ".damaged";

}  // namespace pixelpane::pyramid
