#pragma once

#include <memory>

#include "core/platform.h"
#include "core/swap_chain.h"

namespace pixelpane {

// Where things are in a segment: [ control | buffer 0 | buffer 1 | buffer 2 ], the buffers like one tall image.
class SurfaceLayout {
 public:
  static constexpr int32_t kMaxSide = 16384;
  static constexpr int32_t kStep = 64;  // Sides are multiples of this, which also aligns every row to a cache line.
  static constexpr size_t kControlBytes = platform::kMappingAlignment;

  // Throws std::invalid_argument for what is out of range.
  SurfaceLayout(int32_t width, int32_t height, int buffer_count);

  int32_t width() const { return width_; }
  int32_t height() const { return height_; }
  int buffer_count() const { return buffer_count_; }
  int32_t stride() const { return width_ * 4; }
  size_t buffer_bytes() const { return static_cast<size_t>(stride()) * height_; }
  size_t offset_of(int buffer) const { return kControlBytes + buffer * buffer_bytes(); }
  size_t total_bytes() const;

  // Copies a rectangle out of one buffer of `segment`, to rows `target_stride` bytes apart. `target` is where the
  // rectangle's first pixel goes. Throws std::invalid_argument if either side is too small.
  void copy_out(const uint8_t* segment, int buffer, pp_rect rect, uint8_t* target, size_t target_bytes,
                size_t target_stride) const;

 private:
  int32_t width_, height_;
  int buffer_count_;
};

// A segment with its swap chain. A frame may use any top-left part of a buffer.
struct Surface {
  // `memory` is a segment of the layout's size, new or another process's.
  Surface(SurfaceLayout layout, pp_format format, std::unique_ptr<platform::Mapping> memory);

  ControlBlock& control() const { return *reinterpret_cast<ControlBlock*>(segment->data()); }
  uint8_t* pixels(int buffer) const { return segment->data() + layout.offset_of(buffer); }

  const SurfaceLayout layout;
  const pp_format format;
  const std::unique_ptr<platform::Mapping> segment;
  SwapChain chain;
};

}  // namespace pixelpane
