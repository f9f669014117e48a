// libvips reads only some of the ways in which a TIFF can arrange its samples, and leaves a tile that fails black.
// So it is never shown the file, but small TIFFs made here: a few tiles or strips of one plane, stacked as the strips
// of a narrow picture, with tags that say no more than the decompressor needs.
#pragma once

#include <optional>
#include <vector>

#include "read/input.h"
#include "read/tiff_directory.h"

namespace pixelpane::tiff {

// How the blocks of one directory, which are its tiles or strips, are coded.
class Codec {
 public:
  // Throws Unsupported, by the true name of what is.
  Codec(Input input, const Reader& reader, const Directory& directory);

  struct Block {
    uint64_t offset, size;
  };

  // Each is `block_rows` high but perhaps the last, and `rows` in all. The result can be read once, from the top.
  // `bytes` holds the blocks, or without it they are read from the file as they are needed.
  VImage decode(const std::vector<Block>& blocks, int block_rows, int rows, int plane,
                std::optional<std::string> bytes) const;

  bool is_compressed() const;
  // Whether a stack must have a single block.
  bool is_one_by_one() const;
  // Of one row of a block, before compression. Zero if rows are not stored one by one.
  size_t row_bytes() const;

  int block_width, bits, planes, model;

 private:
  enum class Packing { kPlain, kBits, kWide, kSubsampled };

  Directory tags(const std::vector<Block>& blocks, int block_rows, int rows, int plane) const;
  VImage unpacked(const VImage& bytes, int rows) const;

  Input input_;
  Dialect dialect_;
  Directory copied_;
  int compression_, samples_, predictor_, sample_format_;
  int across_ = 1, down_ = 1;  // pixels that share their chroma
  Packing packing_ = Packing::kPlain;
  std::string name_;
  bool needs_system_ = false;
};

// libtiff only warns of some data that it cannot decode, and makes up the pixels. Call once, to have those fail.
void take_warnings_seriously();

}  // namespace pixelpane::tiff
