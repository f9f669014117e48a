#pragma once

#include <pixelpane.h>

#include <optional>
#include <vector>

#include "backdrop.h"
#include "geometry.h"
#include "reduction_filter.h"
#include "tile_cache.h"

namespace pixelpane::image {

// Draws blocks of one endless plane of device pixels: that of the frame which it was made for, carried on past the
// frame's edges. A pixel depends on its place in the plane alone, so blocks drawn at different times fit together.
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

  bool is_reducing() const { return filter_.has_value(); }
  int level() const { return level_; }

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

  std::pair<Samples, Samples> aligned_samples(pp_rect block) const;
  Target fetch(const Job& job, pp_rect area) const;
  void reduce(const Job& job, Samples xs, Samples ys, Target target) const;

  const pyramid::Layout& layout_;
  const Kernels& kernels_;
  const pp_format format_;
  const Checkerboard checkerboard_;
  int level_ = 0;
  double scale_;           // device pixels for each pixel of the level
  pp_transform to_level_;  // from the plane
  Bounds picture_;         // in the level
  std::optional<ReductionFilter> filter_;
};

}  // namespace pixelpane::image
