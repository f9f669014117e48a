#include "core/inbox.h"

#include <stdexcept>
#include <utility>

namespace pixelpane {
namespace {

// Enough for any application that is not flooding a renderer that has hung. The last letter may overshoot the bytes,
// so that a video frame of any size gets in.
constexpr size_t kMaxLetters = 4096;
constexpr size_t kMaxBytes = 64 << 20;

bool is_move(const Letter& letter) { return letter.input && letter.input->type == PP_POINTER_MOVE && !letter.ticket; }

}  // namespace

void Inbox::push(Letter letter) {
  for (auto old = letters_.rbegin(); is_move(letter) && old != letters_.rend() && is_move(*old); ++old) {
    if (old->input->pointer != letter.input->pointer) continue;
    old->input = letter.input;
    return;
  }
  if (letters_.size() >= kMaxLetters || bytes_ >= kMaxBytes) {
    throw std::runtime_error("the renderer is too far behind with its commands");
  }
  bytes_ += letter.data.size();
  commands_ += !letter.input;
  letters_.push_back(std::move(letter));
}

Letter Inbox::pop() {
  Letter letter = std::move(letters_.front());
  letters_.pop_front();
  bytes_ -= letter.data.size();
  commands_ -= !letter.input;
  return letter;
}

}  // namespace pixelpane
