#include "core/surface.h"

#include <cstring>
#include <stdexcept>
#include <utility>

namespace pixelpane {

SurfaceLayout::SurfaceLayout(int32_t width, int32_t height, int buffer_count)
    : width_(width), height_(height), buffer_count_(buffer_count) {
  for (const int32_t side : {width, height}) {
    if (side <= 0 || side > kMaxSide || side % kStep != 0) {
      throw std::invalid_argument("a surface's sides must be multiples of 64, up to 16384");
    }
  }
  if (buffer_count < 1 || buffer_count > kMaxBuffers) throw std::invalid_argument("a surface has 1 to 3 buffers");
}

size_t SurfaceLayout::total_bytes() const {
  constexpr size_t kUnit = platform::kMappingAlignment;
  return (offset_of(buffer_count_) + kUnit - 1) / kUnit * kUnit;
}

void SurfaceLayout::copy_out(const uint8_t* segment, int buffer, pp_rect rect, uint8_t* target, size_t target_bytes,
                             size_t target_stride) const {
  if (is_empty(rect)) return;
  const pp_rect inside = clipped(rect, width_, height_);
  if (buffer < 0 || buffer >= buffer_count_ || inside.width != rect.width || inside.height != rect.height) {
    throw std::invalid_argument("the rectangle is outside the surface");
  }
  const size_t row_bytes = static_cast<size_t>(rect.width) * 4;
  if (target_bytes < (rect.height - 1) * target_stride + row_bytes) {
    throw std::invalid_argument("the target is too small for the rectangle");
  }
  const uint8_t* source = segment + offset_of(buffer) + static_cast<size_t>(rect.y) * stride() + rect.x * 4;
  for (size_t y = 0; y < static_cast<size_t>(rect.height); ++y) {
    std::memcpy(target + y * target_stride, source + y * stride(), row_bytes);
  }
}

Surface::Surface(SurfaceLayout layout, pp_format format, std::unique_ptr<platform::Mapping> memory)
    : layout(layout), format(format), segment(std::move(memory)), chain(control(), layout.buffer_count()) {}

}  // namespace pixelpane
