// The image scene: draws a pyramid file, which the picture tool may still be writing.
//
// Its argument is "VERSION WIDTH HEIGHT CHANNELS DRAFT_LEVEL ORIENTATION PATH": the format's version, the picture's
// shape as stored, its EXIF orientation, and the file. World units are the upright picture's pixels.
#include "support/scene.h"

#include <charconv>
#include <cmath>
#include <cstdlib>
#include <stdexcept>

#include "scroll_buffer.h"
#include "support/worker_pool.h"

namespace pixelpane::image {
namespace {

constexpr double kMaxZoom = 256;
// Zooming out stops when the picture is this many device pixels long.
constexpr double kMinLength = 64;
// A pan that has gone further than this many device pixels starts a new plane, long before an int would overflow.
constexpr double kMaxScroll = 1 << 24;
// Past this, memory is the limit and not the processor.
constexpr unsigned kMaxThreads = 8;

struct Source {
  pyramid::Shape shape;
  int orientation;
  File::Path path;
};

Source parse(std::string_view text) {
  const auto next = [&text](int least, int most) {
    int value = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    text.remove_prefix(end - text.data());
    if (error != std::errc() || value < least || value > most || !text.starts_with(' ')) {
      throw std::invalid_argument("the image scene needs an open picture");
    }
    text.remove_prefix(1);
    return value;
  };
  next(pyramid::kVersion, pyramid::kVersion);
  // Braces make the calls happen in order.
  return {{next(1, pyramid::kMaxSide), next(1, pyramid::kMaxSide), next(3, 4), next(0, 20)},
          next(1, 8),
          path_from_utf8(text)};
}

const Kernels& choose_kernels() {
  const Kernels* vectorised = std::getenv("PIXELPANE_NO_SIMD") ? nullptr : avx2_kernels();
  return vectorised ? *vectorised : portable_kernels();
}

class ImageScene {
 public:
  ImageScene(const pp_host& host, std::string_view argument, pp_info& info)
      : source_(parse(argument)),
        layout_(source_.shape),
        kernels_(choose_kernels()),
        tiles_(host, source_.path, layout_),
        scratch_(std::clamp(std::thread::hardware_concurrency(), 1u, kMaxThreads)),
        pool_(unsigned(scratch_.size())) {
    info.flags = PP_INFO_OPAQUE | PP_INFO_START_UNENLARGED;
    info.width = source_.shape.width;
    info.height = source_.shape.height;
    if (is_transposed(source_.orientation)) std::swap(info.width, info.height);
    info.min_zoom = std::min(1.0, kMinLength / std::max(info.width, info.height));
    info.max_zoom = kMaxZoom;
  }

  pp_result render(pp_frame& frame) {
    const bool is_final = frame.flags & PP_FRAME_FINAL;
    std::optional<pp_point> scroll = is_final ? std::nullopt : scroll_for(frame);
    if (!scroll) {
      plane_ = frame;
      painter_.emplace(frame, layout_, source_.orientation, kernels_);
    }
    const bool has_new_tiles = tiles_.begin_frame(frame, painter_->level());
    const bool can_reuse = std::exchange(is_buffer_valid_, false) && scroll && !has_new_tiles;

    if (is_final) {  // It has no successor, and may be too large to keep a copy of.
      paint({{0, 0, frame.width, frame.height}}, [&](int x, int y) {
        return Painter::Target{pp_row(&frame, y) + x, frame.stride / 4};
      });
    } else {
      if (!can_reuse) buffer_.reset(frame.width, frame.height);
      const pp_point corner = scroll.value_or(pp_point{0, 0});
      paint(buffer_.move_to(int(corner.x), int(corner.y)), [&](int x, int y) { return buffer_.at(x, y); });
      is_buffer_valid_ = true;
      copy_buffer(frame);
    }

    if (tiles_.outcome() == TileCache::Outcome::kUnavailable) {
      throw std::runtime_error("part of the picture could not be decoded");
    }
    return tiles_.outcome() == TileCache::Outcome::kStale ? PP_ABANDONED : PP_OK;
  }

 private:
  // Where the frame lies in the current plane, if it is only a pan away, so that only the strips that it uncovers need
  // painting. Below zoom 1 that is rounded to whole pixels, which also keeps fine detail from shimmering as it moves.
  // From zoom 1 up, each pixel must show exactly what lies under it.
  std::optional<pp_point> scroll_for(const pp_frame& frame) const {
    const bool is_pan = is_buffer_valid_ && frame.view.zoom == plane_.view.zoom &&
                        frame.view.rotation == plane_.view.rotation && frame.width == plane_.width &&
                        frame.height == plane_.height && frame.format == plane_.format && frame.scale == plane_.scale;
    if (!is_pan) return {};
    const pp_point corner = unmap(plane_.to_world, frame.to_world.origin);
    if (!(std::hypot(corner.x, corner.y) < kMaxScroll)) return {};
    const pp_point rounded{std::round(corner.x), std::round(corner.y)};
    const bool is_whole = std::hypot(corner.x - rounded.x, corner.y - rounded.y) < frame.view.zoom * kTieBreak / 10;
    return is_whole || painter_->is_reducing() ? std::optional(rounded) : std::nullopt;
  }

  template <class TargetAt>
  void paint(const std::vector<pp_rect>& parts, TargetAt target_at) {
    constexpr int kSize = Painter::kBlockSize;
    std::vector<pp_rect> blocks;
    for (const pp_rect& part : parts) {
      for (int y = 0; y < part.height; y += kSize) {
        for (int x = 0; x < part.width; x += kSize) {
          blocks.push_back({part.x + x, part.y + y, std::min(kSize, part.width - x), std::min(kSize, part.height - y)});
        }
      }
    }
    std::atomic<size_t> next = 0;
    std::atomic<bool> is_out_of_memory = false;
    pool_.for_each(int(scratch_.size()), [&](int thread) {
      try {
        for (size_t i; (i = next++) < blocks.size();) {
          painter_->paint(tiles_, blocks[i], target_at(blocks[i].x, blocks[i].y), scratch_[thread]);
        }
      } catch (const std::bad_alloc&) {
        is_out_of_memory = true;
      }
    });
    if (is_out_of_memory) throw std::runtime_error("there is not enough memory to draw the picture");
  }

  void copy_buffer(pp_frame& frame) {
    constexpr int kBandHeight = 64;
    pool_.for_each((frame.height + kBandHeight - 1) / kBandHeight, [&](int band) {
      for (int y = band * kBandHeight; y < std::min(frame.height, (band + 1) * kBandHeight); ++y) {
        buffer_.copy_row(y, pp_row(&frame, y));
      }
    });
  }

  const Source source_;
  const pyramid::Layout layout_;
  const Kernels& kernels_;
  TileCache tiles_;

  pp_frame plane_{};  // the frame that the painter was made for; its pixels are long gone
  std::optional<Painter> painter_;
  ScrollBuffer buffer_;
  bool is_buffer_valid_ = false;

  std::vector<Painter::Scratch> scratch_;
  WorkerPool pool_;
};

}  // namespace
}  // namespace pixelpane::image

const pp_renderer* pixelpane_renderer() { return pixelpane::SceneExport<pixelpane::image::ImageScene>::table(); }
