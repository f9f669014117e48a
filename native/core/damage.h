#pragma once

#include <pixelpane.h>

#include <array>
#include <cstdint>

namespace pixelpane {

inline constexpr int kMaxBuffers = 3;

bool is_empty(pp_rect rect);
pp_rect bounding_box(pp_rect a, pp_rect b);
// Safe for any `rect`, as it may come from a renderer or a page.
pp_rect clipped(pp_rect rect, int32_t width, int32_t height);

// Knows how far each buffer's contents lag behind the last finished frame.
class DamageHistory {
 public:
  struct Lag {
    uint32_t age = 0;    // 1 for the last frame, 0 for nothing usable
    pp_rect outdated{};  // meaningless at age 0
  };

  Lag lag(int buffer) const { return buffers_[buffer]; }
  void record(int buffer, pp_rect dirty);
  void forget() { buffers_ = {}; }

 private:
  std::array<Lag, kMaxBuffers> buffers_;
};

}  // namespace pixelpane
