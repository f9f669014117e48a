#pragma once

#include <pixelpane.h>

#include <optional>
#include <vector>

#include "backdrop.h"
#include "geometry.h"
#include "reduction_filter.h"
#include "tile_cache.h"

namespace pixelpane::image {

// Draws blocks of a frame. A pixel depends on its place in the world alone, so after a pan by whole pixels, new blocks
// fit those of earlier frames.
class Painter {
 public:
  // With its source pixels, a block stays within a core's second-level cache.
  static constexpr int kBlockSize = 128;

  struct Target {
    uint32_t* pixels;
    ptrdiff_t stride;  // in pixels
    uint32_t* row(int y) const { return pixels + y * stride; }
  };

  // Working memory, for one thread at a time.
  struct Scratch {
    std::vector<uint32_t> source, row, reduced;
  };

  Painter(const pp_frame& frame, const pyramid::Layout& layout, int orientation, const Kernels& kernels);

  int level() const { return level_; }
  // The widest that a block may be which starts at `x`. Blocks lie in columns that move with the world.
  int columns_left(int x) const { return kBlockSize - (x - first_column_) % kBlockSize; }

  // `target` starts at the block's top-left pixel.
  void paint(TileCache& tiles, pp_rect block, Target target, Scratch& scratch) const;

 private:
  // Evenly spaced positions along one axis of the level: origin + (first + i + 0.5) * step, for i below count.
  struct Samples {
    double origin, step;
    int first, count;
    double at(int i) const { return origin + (first + i + 0.5) * step; }
  };

  struct Job {
    TileCache& tiles;
    pp_rect block;
    Bounds reach;  // of the block's centres, in the level
    Target target;
    Scratch& scratch;
  };

  void enlarge_aligned(const Job& job) const;
  void enlarge_turned(const Job& job) const;
  void reduce_aligned(const Job& job) const;
  void reduce_turned(const Job& job) const;
  void flatten(const Job& job) const;
  void clear_outside(const Job& job) const;

  bool is_reducing() const { return filter_.has_value(); }
  Walk walk_from(int x, int y, double scale, pp_point origin) const;
  std::pair<Samples, Samples> aligned_samples(pp_rect block) const;
  Target fetch(const Job& job, pp_rect area) const;
  void reduce(const Job& job, Samples xs, Samples ys, Target target) const;

  const pyramid::Layout& layout_;
  const Kernels& kernels_;
  const pp_format format_;
  const Checkerboard checkerboard_;
  int level_ = 0;
  int first_column_;       // where one starts, at or left of the frame
  double scale_;           // device pixels for each pixel of the level
  pp_transform to_level_;  // from the frame
  Bounds picture_;         // in the level
  std::optional<ReductionFilter> filter_;
};

}  // namespace pixelpane::image
