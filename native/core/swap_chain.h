#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include "core/damage.h"

namespace pixelpane {

// What is known of a finished frame. All doubles, so that one Float64Array reads it.
struct FrameRecord {
  double number, serial;
  double width, height;
  double dirty_x, dirty_y, dirty_width, dirty_height;  // since the last frame that the consumer took
  double view_x, view_y, zoom, rotation;
  double started_ms, finished_ms;    // on the monotonic clock
  double plane, scroll_x, scroll_y;  // see scroll.h
};

// The start of a segment. common/control-block.ts is the page's side of this layout and of the protocol below.
struct ControlBlock {
  std::atomic<uint32_t> state;
  uint32_t nonce;
  FrameRecord records[kMaxBuffers];
};
static_assert(std::atomic<uint32_t>::is_always_lock_free && sizeof(ControlBlock) == 8 + kMaxBuffers * 17 * 8);

// Passes buffers from one producer thread to one consumer, which may be in another process, without a lock.
//
// One word holds the whole state: which buffer is `ready` (finished, not yet taken), which is `front` (being shown),
// and whether the producer is `waiting`. The producer draws only into a buffer that is neither. Atomics wake nobody
// across processes, so a consumer that clears `waiting` must wake the producer by other means.
//
// The page can write anything to the word at any time. That can spoil its own picture, but never yields an index out
// of range or an endless loop. Records are read back only by `take`, for surfaces that no page can write to.
class SwapChain {
 public:
  struct Taken {
    int buffer;
    FrameRecord record;
  };

  SwapChain(ControlBlock& control, int buffer_count);

  // Producer. The buffer to draw into, or nothing after marking the producer as waiting. Unless `may_skip`, it also
  // waits while a finished frame is untaken, which paces animation by the consumer.
  std::optional<int> claim(bool may_skip);
  // Producer. Makes the buffer `ready`. A frame that this replaces passes its dirty rectangle on.
  void publish(int buffer, FrameRecord record, pp_rect dirty);

  // Consumer in the main process. Makes the ready buffer the front one. Wake the producer after either call.
  std::optional<Taken> take();
  // Gives up the front buffer, without which a chain of one cannot go on.
  void release();

 private:
  template <class Change>
  uint32_t update(Change change);

  ControlBlock& control_;
  const int buffer_count_;
  pp_rect last_dirty_{};
  int last_buffer_ = -1;
};

}  // namespace pixelpane
