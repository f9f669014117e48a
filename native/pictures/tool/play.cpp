#include <chrono>
#include <thread>

#include "commands.h"
#include "read/animation.h"
#include "read/colour.h"

namespace pixelpane {
namespace {

using Clock = std::chrono::steady_clock;

// The scene reads a slot a moment after it is told to, and the next frames must not be written over it by then.
constexpr int kSlots = 4;

VImage as_shown(const VImage& frame) {
  const VImage image = to_srgb(frame, 8).autorot();
  if (image.bands() == 3) return image.bandjoin(255).copy_memory();
  return (image.premultiply() + 0.5).cast(VIPS_FORMAT_UCHAR).copy_memory();
}

}  // namespace

// One frame is decoded ahead, so an animation of any length takes the memory and the disk of a few frames.
void play_animation(const Request& request, Channel& channel) {
  channel.watch_parent();
  const Picture picture(request.text("input"), 0);
  const std::optional<Animation> animation = animation_of(picture);
  if (!animation) throw Failure("this is not an animation");
  std::optional<File> slots;
  channel.set_unfinished([&] { return slots = File::for_update(request.path("slots")), request.path("slots"); });

  int first = request.integer("page", 0), slot = 0;
  Clock::time_point due;
  for (int played = 0; animation->plays == 0 || played < animation->plays; ++played, first = 0) {
    for_each_frame(picture, [&](int index, const VImage& frame) {
      if (index < first) return;
      const VImage shown = as_shown(frame);
      const size_t size = VIPS_IMAGE_SIZEOF_IMAGE(shown.get_image());
      slot = (slot + 1) % kSlots;
      slots->write(uint64_t(slot) * size, shown.data(), size);
      // A late frame puts off those after it, where hurrying would make them unseen.
      due = std::max(due, Clock::now());
      std::this_thread::sleep_until(due);
      channel.send("frame", Json().number("page", index).number("slot", slot));
      due += std::chrono::milliseconds(animation->delays[index]);
    });
  }
  std::this_thread::sleep_until(due);
}

}  // namespace pixelpane
