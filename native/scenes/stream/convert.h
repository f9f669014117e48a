#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace pixelpane::stream {

// Premultiplied RGBA, tightly packed.
struct Bitmap {
  int width = 0, height = 0;
  std::vector<uint32_t> pixels;

  void resize(int new_width, int new_height) { pixels.resize(size_t(width = new_width) * (height = new_height)); }
  uint32_t* row(int y) { return &pixels[size_t(y) * width]; }
  const uint32_t* row(int y) const { return &pixels[size_t(y) * width]; }
};

// As main/host/frame-stream.ts writes it before a frame's bytes.
struct Header {
  enum Format : uint32_t { kRgba, kBgra, kRgb, kGrey, kI420, kNv12 };
  uint32_t width, height, stride, chroma_stride;
  Format format;
  uint32_t is_bt709, is_full_range;
};

// Throws std::invalid_argument unless `frame` is a header and all the bytes that it describes.
Header check(std::string_view frame);

// `frame` has been checked. With `is_opaque`, its alpha is ignored.
void convert(std::string_view frame, bool is_opaque, Bitmap& bitmap);

}  // namespace pixelpane::stream
