// The container of a WebP. libwebp's own encoder of animations holds every frame until the end, and merges frames
// that are alike, so here each is encoded as a still and put in by itself.
#pragma once

#include "bytes.h"
#include "write/metadata.h"

namespace pixelpane {

class WebpFile {
 public:
  WebpFile(File& file, int width, int height);

  // Takes all but the metadata of a whole WebP, which may be an animation.
  void add_picture(std::string_view webp);

  // `plays` is 0 for ever. `profile` may be empty.
  void start_animation(int plays, std::string_view profile);
  // `still` is a whole WebP that replaces that area of the frame before. Its corner must lie at even numbers.
  void add_frame(std::string_view still, const VipsRect& area, int milliseconds);

  void finish(const Metadata& metadata);

 private:
  void add(std::string_view type, std::string_view data);
  void note(std::string_view type, std::string_view data);

  File& file_;
  const int width_, height_;
  uint64_t end_;
  uint8_t flags_ = 0;
};

}  // namespace pixelpane
