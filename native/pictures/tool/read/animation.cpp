#include "read/animation.h"

#include <algorithm>

#include "read/containers.h"

namespace pixelpane {

std::optional<Animation> animation_of(const Picture& picture) {
  const VImage& image = picture.image();
  if ((picture.format() != "gif" && picture.format() != "webp") || picture.page_count() < 2) return {};
  Animation animation{has_field(image, "delay") ? image.get_array_int("delay") : std::vector<int>(),
                      has_field(image, "loop") ? image.get_int("loop") : 0};
  animation.delays.resize(picture.page_count());
  // Browsers take so short a delay for none, and files are made to look right in them.
  std::ranges::replace_if(
      animation.delays, [](int delay) { return delay <= 10; }, 100);
  return animation;
}

void for_each_frame(const Picture& picture, const std::function<void(int, const VImage&)>& take) {
  const vips::VSource source = picture.input().source();
  vips::VOption* options =
      VImage::option()->set("n", -1)->set("access", VIPS_ACCESS_SEQUENTIAL)->set("fail_on", VIPS_FAIL_ON_ERROR);
  // One above the other.
  const VImage frames =
      picture.format() == "gif" ? VImage::gifload_source(source, options) : VImage::webpload_source(source, options);
  const int height = frames.height() / picture.page_count();
  for (int index = 0; index < picture.page_count(); ++index) {
    take(index, frames.crop(0, index * height, frames.width(), height).copy_memory());
  }
}

bool has_unread_frames(const Picture& picture) {
  if (picture.format() == "avif") {
    const std::string start = picture.input().bytes(0, 256);
    return part_of(start, 8, read_big_endian(start, 0, 4) - 8).find("avis") != std::string_view::npos;
  }
  if (picture.format() != "png") return false;
  bool is_animated = false;
  for_each_png_chunk(picture.input(), [&](std::string_view type, const std::string& data) {
    is_animated |= type == "acTL" && read_big_endian(data, 0, 4) > 1;
  });
  return is_animated;
}

}  // namespace pixelpane
