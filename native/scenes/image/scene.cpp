// The image scene: draws a pyramid file, which the picture tool may still be writing, or tiles that the tool decodes on
// demand. World units are the upright picture's pixels. source.h describes its argument.
//
// The command "contrast" takes what contrast.h describes. It emits "damage" when it first has to mark some.
#include "support/scene.h"

#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "painter.h"
#include "support/worker_pool.h"

namespace pixelpane::image {
namespace {

constexpr double kMaxZoom = 256;
// Zooming out stops when the picture is this many device pixels long.
constexpr double kMinLength = 64;
// Past this, memory is the limit and not the processor.
constexpr unsigned kMaxThreads = 8;

const Kernels& choose_kernels() {
  const Kernels* vectorised = std::getenv("PIXELPANE_NO_SIMD") ? nullptr : avx2_kernels();
  return vectorised ? *vectorised : portable_kernels();
}

class ImageScene {
 public:
  ImageScene(const pp_host& host, std::string_view argument, pp_info& info)
      : host_(host),
        source_(Source::parse(argument)),
        layout_(source_.shape),
        kernels_(choose_kernels()),
        tiles_(host, source_, layout_),
        scratch_(std::clamp(std::thread::hardware_concurrency(), 1u, kMaxThreads)),
        pool_(unsigned(scratch_.size())) {
    info.flags = PP_INFO_OPAQUE | PP_INFO_START_UNENLARGED | PP_INFO_STRIPS;
    info.width = source_.shape.width;
    info.height = source_.shape.height;
    if (is_transposed(source_.orientation)) std::swap(info.width, info.height);
    info.min_zoom = std::min(1.0, kMinLength / std::max(info.width, info.height));
    info.max_zoom = kMaxZoom;
  }

  pp_result render(pp_frame& frame) {
    const Painter painter(frame, layout_, source_.orientation, kernels_);
    tiles_.begin_frame(frame, painter.level());
    paint(painter, frame, frame.flags & PP_FRAME_STRIP ? frame.outdated : pp_rect{0, 0, frame.width, frame.height});
    if (tiles_.has_met_damage() && !std::exchange(has_told_of_damage_, true)) host_.emit(&host_, "damage", "", 0);
    if (tiles_.outcome() == TileCache::Outcome::kUnavailable) {
      throw std::runtime_error("part of the picture could not be decoded");
    }
    return tiles_.outcome() == TileCache::Outcome::kStale ? PP_ABANDONED : PP_OK;
  }

  void command(std::string_view name, std::string_view data) {
    if (name == "contrast") tiles_.set_contrast(data);
  }

 private:
  void paint(const Painter& painter, const pp_frame& frame, pp_rect part) {
    const int right = part.x + part.width, bottom = part.y + part.height;
    std::vector<pp_rect> blocks;
    for (int y = part.y; y < bottom; y += Painter::kBlockSize) {
      for (int x = part.x; x < right; x += blocks.back().width) {
        blocks.push_back(
            {x, y, std::min(painter.columns_left(x), right - x), std::min(Painter::kBlockSize, bottom - y)});
      }
    }
    std::atomic<size_t> next = 0;
    std::atomic<bool> is_out_of_memory = false;
    pool_.for_each(int(scratch_.size()), [&](int thread) {
      try {
        for (size_t i; (i = next++) < blocks.size();) {
          const Painter::Target target{pp_row(&frame, blocks[i].y) + blocks[i].x, frame.stride / 4};
          painter.paint(tiles_, blocks[i], target, scratch_[thread]);
        }
      } catch (const std::bad_alloc&) {
        is_out_of_memory = true;
      }
    });
    if (is_out_of_memory) throw std::runtime_error("there is not enough memory to draw the picture");
  }

  const pp_host& host_;
  const Source source_;
  const pyramid::Layout layout_;
  const Kernels& kernels_;
  TileCache tiles_;
  bool has_told_of_damage_ = false;

  std::vector<Painter::Scratch> scratch_;
  WorkerPool pool_;
};

}  // namespace
}  // namespace pixelpane::image

const pp_renderer* pixelpane_renderer() { return pixelpane::SceneExport<pixelpane::image::ImageScene>::table(); }
