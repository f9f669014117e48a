#include "painter.h"

#include <array>
#include <cmath>

namespace pixelpane::image {
namespace {

using pyramid::kTileSize;
using Target = Painter::Target;

// The most samples along one axis: the diagonal of a turned block, and a margin.
constexpr int kMaxSamples = Painter::kBlockSize * 3 / 2;

int floored(double value) { return int(std::floor(value)); }
int32_t fixed(double value) { return int32_t(std::lround(value * (1 << kFractionBits))); }
int whole_vectors(int pixels) { return (pixels + 7) / 8 * 8; }

Target reserve(std::vector<uint32_t>& memory, int width, int height) {
  const int stride = whole_vectors(width);
  const size_t size = size_t(stride) * height + kOverread / sizeof(uint32_t);
  if (memory.size() < size) memory.resize(size);
  return {memory.data(), stride};
}

// The pixels that hold these bounds, and one more all round for rounding errors.
pp_rect pixels_around(const Bounds& bounds) {
  const int left = floored(bounds.left) - 1, top = floored(bounds.top) - 1;
  return {left, top, floored(bounds.right) + 2 - left, floored(bounds.bottom) + 2 - top};
}

}  // namespace

Painter::Painter(const pp_frame& frame, const pyramid::Layout& layout, int orientation, const Kernels& kernels)
    : layout_(layout),
      kernels_(kernels),
      format_(frame.format),
      checkerboard_(frame.to_world, frame.scale),
      scale_(frame.view.zoom) {
  pp_transform to_world = frame.to_world;
  to_world.origin.x += kTieBreak;
  to_world.origin.y += kTieBreak;
  to_level_ = to_stored(to_world, orientation, layout.shape.width, layout.shape.height);
  picture_ = {0, 0, double(layout.shape.width), double(layout.shape.height)};
  // Anything but a half, at which rounding errors could tip it either way.
  const double corner = std::floor(unmap(frame.to_world, {0, 0}).x + 0.318);
  first_column_ = std::isfinite(corner) ? int(std::fmod(corner, kBlockSize)) - kBlockSize : 0;
  if (scale_ > 1 - 1e-9) return;  // what a zoom out and back in leaves of 1

  // The coarsest level that still has more pixels than the screen. The last level, of one pixel, stands for any beyond.
  int exponent;
  scale_ = std::frexp(scale_, &exponent);
  level_ = std::min(-exponent, int(layout.levels.size()) - 1);
  for (pp_point* p : {&to_level_.origin, &to_level_.right, &to_level_.down}) {
    *p = {std::ldexp(p->x, exponent), std::ldexp(p->y, exponent)};
  }
  // At least one device pixel each way, or a long thin picture could fall between the rows.
  picture_.right = std::max(std::ldexp(picture_.right, exponent), 1 / scale_);
  picture_.bottom = std::max(std::ldexp(picture_.bottom, exponent), 1 / scale_);
  filter_.emplace(scale_);
}

void Painter::paint(TileCache& tiles, pp_rect block, Target target, Scratch& scratch) const {
  const Job job{tiles, block, map_centres(to_level_, block), target, scratch};
  if (!picture_.touches(job.reach)) {
    for (int y = 0; y < block.height; ++y) std::fill_n(target.row(y), block.width, outside_colour(format_));
    return;
  }
  const bool is_aligned = to_level_.right.x == 0 || to_level_.right.y == 0;
  if (is_reducing()) {
    is_aligned ? reduce_aligned(job) : reduce_turned(job);
  } else {
    is_aligned ? enlarge_aligned(job) : enlarge_turned(job);
  }
  if (layout_.shape.has_alpha) flatten(job);
  if (!picture_.contains(job.reach)) clear_outside(job);
}

// Along the level's x and y, which are the frame's y and x if the picture lies on its side.
std::pair<Painter::Samples, Painter::Samples> Painter::aligned_samples(pp_rect block) const {
  const auto& [origin, right, down] = to_level_;
  if (right.y == 0) return {{origin.x, right.x, block.x, block.width}, {origin.y, down.y, block.y, block.height}};
  return {{origin.x, down.x, block.y, block.height}, {origin.y, right.y, block.x, block.width}};
}

// A walk's rounding errors add up from where it starts, so it starts with the column, wherever the block does.
Walk Painter::walk_from(int x, int y, double scale, pp_point origin) const {
  const int skipped = kBlockSize - columns_left(x);
  const pp_point start = map(to_level_, x - skipped + 0.5, y + 0.5);
  const int32_t dx = fixed(to_level_.right.x * scale), dy = fixed(to_level_.right.y * scale);
  return {fixed(start.x * scale - origin.x) + skipped * dx, fixed(start.y * scale - origin.y) + skipped * dy, dx, dy};
}

void Painter::enlarge_aligned(const Job& job) const {
  const pp_rect area = pixels_around(job.reach);
  const Target source = fetch(job, area);
  const auto [xs, ys] = aligned_samples(job.block);
  std::array<int32_t, kBlockSize> x_offsets, y_offsets;
  for (int i = 0; i < xs.count; ++i) x_offsets[i] = floored(xs.at(i)) - area.x;
  for (int i = 0; i < ys.count; ++i) y_offsets[i] = (floored(ys.at(i)) - area.y) * int(source.stride);
  const bool is_on_side = to_level_.right.y != 0;
  const auto &columns = is_on_side ? y_offsets : x_offsets, &rows = is_on_side ? x_offsets : y_offsets;
  for (int y = 0; y < job.block.height; ++y) {
    kernels_.pick(source.pixels + rows[y], columns.data(), job.target.row(y), job.block.width);
  }
}

void Painter::enlarge_turned(const Job& job) const {
  const pp_rect area = pixels_around(job.reach);
  const Target source = fetch(job, area);
  for (int y = 0; y < job.block.height; ++y) {
    const Walk walk = walk_from(job.block.x, job.block.y + y, 1, {double(area.x), double(area.y)});
    kernels_.walk_nearest(source.pixels, int(source.stride), walk, job.target.row(y), job.block.width);
  }
}

void Painter::reduce_aligned(const Job& job) const {
  const auto [xs, ys] = aligned_samples(job.block);
  if (to_level_.right.y == 0) return reduce(job, xs, ys, job.target);

  const Target reduced = reserve(job.scratch.reduced, xs.count, ys.count);
  reduce(job, xs, ys, reduced);
  std::array<int32_t, kBlockSize> column;
  for (int i = 0; i < ys.count; ++i) column[i] = i * int(reduced.stride);
  for (int y = 0; y < xs.count; ++y) kernels_.pick(reduced.pixels + y, column.data(), job.target.row(y), ys.count);
}

// First to the right size, with the filter along the level's axes, and then turned at that size.
void Painter::reduce_turned(const Job& job) const {
  const Bounds& reach = job.reach;
  const pp_rect area = pixels_around(
      {reach.left * scale_ - 0.5, reach.top * scale_ - 0.5, reach.right * scale_ + 0.5, reach.bottom * scale_ + 0.5});
  const Target reduced = reserve(job.scratch.reduced, area.width, area.height);
  reduce(job, {0, 1 / scale_, area.x, int(reduced.stride)}, {0, 1 / scale_, area.y, area.height}, reduced);
  for (int y = 0; y < job.block.height; ++y) {
    const Walk walk = walk_from(job.block.x, job.block.y + y, scale_, {area.x + 0.5, area.y + 0.5});
    kernels_.walk_linear(reduced.pixels, int(reduced.stride), walk, job.target.row(y), job.block.width);
  }
}

void Painter::reduce(const Job& job, Samples xs, Samples ys, Target target) const {
  const auto span = [this](const Samples& samples) {
    const int a = filter_->taps_at(samples.at(0)).first, b = filter_->taps_at(samples.at(samples.count - 1)).first;
    return std::pair{std::min(a, b), std::abs(a - b) + kTaps};
  };
  const auto [left, width] = span(xs);
  const auto [top, height] = span(ys);
  const Target source = fetch(job, {left, top, whole_vectors(width), height});
  uint32_t* const row = reserve(job.scratch.row, width, 1).pixels;

  std::array<Taps, kMaxSamples> across;
  for (int x = 0; x < xs.count; ++x) {
    across[x] = filter_->taps_at(xs.at(x));
    across[x].first -= left;
  }
  for (int y = 0; y < ys.count; ++y) {
    const Taps down = filter_->taps_at(ys.at(y));
    kernels_.filter_down(source.row(down.first - top), source.stride, *down.weights, row, int(source.stride));
    kernels_.filter_across(row, across.data(), target.row(y), xs.count);
  }
}

// Copies an area of the level out of its tiles, so that the kernels meet neither seams nor edges. Beyond the level,
// its edge pixels repeat.
Target Painter::fetch(const Job& job, pp_rect area) const {
  const Target out = reserve(job.scratch.source, area.width, area.height);
  const pyramid::Level& level = layout_.levels[level_];
  const int channels = shown_channels(layout_.shape);
  // The part of the level to read, never empty, and where in the area it goes.
  const auto overlap = [](int start, int length, int size) {
    const int first = std::clamp(start, 0, size - 1), last = std::clamp(start + length - 1, 0, size - 1);
    return std::array{first, last + 1, std::clamp(first - start, 0, length - 1)};
  };
  const auto [left, right, out_left] = overlap(area.x, area.width, level.width);
  const auto [top, bottom, out_top] = overlap(area.y, area.height, level.height);
  const int out_right = out_left + right - left, out_bottom = out_top + bottom - top;

  const auto tile_end = [](int at, int end) { return std::min(end, (at / kTileSize + 1) * kTileSize); };
  for (int y0 = top; y0 < bottom; y0 = tile_end(y0, bottom)) {
    for (int x0 = left; x0 < right; x0 = tile_end(x0, right)) {
      const auto tile = job.tiles.get({level_, x0 / kTileSize, y0 / kTileSize});
      for (int y = y0, end = tile_end(y0, bottom); y < end; ++y) {
        kernels_.unpack(&tile->pixels[(y % kTileSize * tile->width + x0 % kTileSize) * channels], channels,
                        format_ != PP_FORMAT_BYTE_RGBA_PRE, out.row(out_top + y - top) + out_left + x0 - left,
                        tile_end(x0, right) - x0);
      }
    }
  }
  for (int y = out_top; right - left < area.width && y < out_bottom; ++y) {
    uint32_t* const row = out.row(y);
    std::fill(row, row + out_left, row[out_left]);
    std::fill(row + out_right, row + area.width, row[out_right - 1]);
  }
  for (int y = 0; y < out_top; ++y) std::copy_n(out.row(out_top), area.width, out.row(y));
  for (int y = out_bottom; y < area.height; ++y) std::copy_n(out.row(out_bottom - 1), area.width, out.row(y));
  return out;
}

void Painter::flatten(const Job& job) const {
  const pp_rect& block = job.block;
  uint8_t greys[2][kBlockSize];
  for (bool is_odd : {false, true}) checkerboard_.fill_row(block.x, is_odd, greys[is_odd], block.width);
  for (int y = 0; y < block.height; ++y) {
    kernels_.flatten(job.target.row(y), greys[checkerboard_.is_odd_row(block.y + y)], block.width);
  }
}

// The picture is convex, so what a row has of it is one run.
void Painter::clear_outside(const Job& job) const {
  const uint32_t colour = outside_colour(format_);
  for (int y = 0; y < job.block.height; ++y) {
    const auto is_outside = [&](int x) {
      return !picture_.contains(map(to_level_, job.block.x + x + 0.5, job.block.y + y + 0.5));
    };
    uint32_t* const row = job.target.row(y);
    int first = 0;
    for (; first < job.block.width && is_outside(first); ++first) row[first] = colour;
    for (int last = job.block.width - 1; last > first && is_outside(last); --last) row[last] = colour;
  }
}

}  // namespace pixelpane::image
