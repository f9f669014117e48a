#pragma once

#include <memory>

#include "read/page.h"
#include "read/tiff_codec.h"

namespace pixelpane::tiff {

// The tiles or strips of one directory, as one picture.
class Blocks {
 public:
  // `blank` fills the blocks that a sparse file leaves out.
  Blocks(Input input, const Directory& directory, double blank);

  const Codec& codec() const { return codec_; }
  // Zero if the strips are too large to hold, so that the picture can only be streamed from the top.
  int block_height() const { return is_streamed_ ? 0 : block_height_; }
  bool is_cut_short() const;

  // All bands. Reading an area throws if, and only if, part of it cannot be decoded.
  static VImage image(std::shared_ptr<const Blocks> blocks, Level::Use use);

 private:
  struct Cell;
  class Cache;

  Codec::Block locate(int plane, int column, int row) const;
  VImage stream(int plane) const;
  Form plane_form() const;
  void decode(Cell& cell, const Form& form) const;
  void decode_stack(Cell& cell, const Form& form, int plane, const std::vector<VipsRect>& blocks) const;

  const Input input_;
  const Reader reader_;
  const Directory directory_;
  const Codec codec_;
  const double blank_;
  const bool is_tiled_;
  int width_, height_;
  int stored_height_;  // of a tile or strip
  int block_height_;   // the same, but that each row of an uncompressed strip is a block
  bool is_streamed_ = false;
};

}  // namespace pixelpane::tiff
