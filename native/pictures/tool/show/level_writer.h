#pragma once

#include <memory>
#include <span>
#include <vector>

#include "pyramid/file.h"
#include "pyramid/layout.h"

namespace pixelpane {

// Takes the rows of a level from top to bottom, and writes it and all coarser levels in that one pass.
// Each level holds one row of tiles, so memory grows with the picture's width and not with its area.
class LevelWriter {
 public:
  LevelWriter(File& file, std::span<const pyramid::Level> levels, int sample_bytes);

  void add_row(const uint8_t* pixels);
  // Lets a reader have the rows that do not fill a tile yet, in the coarse levels.
  void flush();
  // From now on the fine levels are only passed through.
  void skip_fine_levels();

  // Whether a level is larger than a fitted view needs at first.
  static bool is_fine(const pyramid::Level& level) { return std::max(level.width, level.height) > 4096; }

 private:
  void write_tiles();
  void reduce_row(int coarser_y);
  uint8_t* recent_row(int y);

  File& file_;
  const pyramid::Level level_;
  const int sample_bytes_;
  const size_t row_bytes_;
  bool is_stored_;
  int y_ = 0, written_y_ = 0;
  std::vector<uint8_t> tiles_;  // as in the file

  std::unique_ptr<LevelWriter> coarser_;
  std::vector<uint8_t> recent_rows_, padded_row_, even_, odd_;
};

}  // namespace pixelpane
