#include "core/swap_chain.h"

namespace pixelpane {
namespace {

// Each field holds a buffer's index plus one, so that zeroed memory is an empty chain.
constexpr uint32_t kReadyMask = 0b00011, kFrontMask = 0b01100, kWaiting = 0b10000;
constexpr int kFrontShift = 2;

int ready_of(uint32_t state) { return static_cast<int>(state & kReadyMask) - 1; }
int front_of(uint32_t state) { return static_cast<int>((state & kFrontMask) >> kFrontShift) - 1; }

}  // namespace

SwapChain::SwapChain(ControlBlock& control, int buffer_count) : control_(control), buffer_count_(buffer_count) {}

// Applies `change` atomically and returns the state that it saw. An honest peer interferes at most twice.
template <class Change>
uint32_t SwapChain::update(Change change) {
  constexpr int kAttempts = 64;
  uint32_t state = control_.state.load();
  for (int i = 0; i < kAttempts; ++i) {
    if (control_.state.compare_exchange_strong(state, change(state))) return state;
  }
  control_.state.store(change(state));
  return state;
}

std::optional<int> SwapChain::claim(bool may_skip) {
  const auto free_buffer = [&](uint32_t state) -> std::optional<int> {
    if (!may_skip && ready_of(state) >= 0) return std::nullopt;
    for (int i = 1; i <= buffer_count_; ++i) {
      const int buffer = (last_buffer_ + i) % buffer_count_;
      if (buffer != ready_of(state) && buffer != front_of(state)) return buffer;
    }
    return std::nullopt;
  };
  return free_buffer(update([&](uint32_t state) { return free_buffer(state) ? state & ~kWaiting : state | kWaiting; }));
}

void SwapChain::publish(int buffer, FrameRecord record, pp_rect dirty) {
  // Should the consumer take the older frame after this look, the rectangle is merely larger than it need be.
  if (ready_of(control_.state.load()) >= 0) dirty = bounding_box(dirty, last_dirty_);
  dirty = clipped(dirty, static_cast<int32_t>(record.width), static_cast<int32_t>(record.height));
  record.dirty_x = dirty.x;
  record.dirty_y = dirty.y;
  record.dirty_width = dirty.width;
  record.dirty_height = dirty.height;
  control_.records[buffer] = record;
  last_dirty_ = dirty;
  last_buffer_ = buffer;
  update([&](uint32_t state) { return (state & kFrontMask) | static_cast<uint32_t>(buffer + 1); });
}

std::optional<SwapChain::Taken> SwapChain::take() {
  const int buffer =
      ready_of(update([](uint32_t state) { return state & kReadyMask ? (state & kReadyMask) << kFrontShift : state; }));
  if (buffer < 0 || buffer >= buffer_count_) return std::nullopt;
  return Taken{buffer, control_.records[buffer]};
}

void SwapChain::release() { control_.state.fetch_and(kReadyMask); }

}  // namespace pixelpane
