// Shows the frames that a FrameStream sends it as commands. World units are their pixels. The argument may be "opaque".
#include <stdexcept>
#include <string>

#include "stream/scale.h"
#include "support/scene.h"

namespace pixelpane::stream {
namespace {

class Stream {
 public:
  Stream(const pp_host& host, std::string_view argument, pp_info& info)
      : host_(host), is_opaque_(argument == "opaque") {
    info.flags = is_opaque_ ? PP_INFO_OPAQUE : 0;
    info.format = PP_FORMAT_BYTE_RGBA_PRE;
    info.min_zoom = 1.0 / 256;
    info.max_zoom = 256;
  }

  // Only keeps it: a newer one may come before the next frame is drawn.
  void command(std::string_view name, std::string_view frame) {
    if (name != "frame") throw std::invalid_argument("a stream of frames takes no commands");
    const Header header = check(frame);
    newest_ = frame;
    fresh_levels_ = 0;
    if (header.width == size_.x && header.height == size_.y) return;
    size_ = {double(header.width), double(header.height)};
    host_.set_bounds(&host_, 0, 0, size_.x, size_.y);
  }

  pp_result render(pp_frame& frame) {
    // Interpolating skips pixels below half size, so a halved copy is drawn instead.
    size_t level = 0;
    while (level + 1 < kLevels && frame.view.zoom * (2 << level) <= 1) ++level;
    for (; !newest_.empty() && fresh_levels_ <= level; ++fresh_levels_) {
      if (fresh_levels_ == 0) {
        convert(newest_, is_opaque_, levels_[0]);
      } else {
        halve(levels_[fresh_levels_ - 1], levels_[fresh_levels_]);
      }
    }
    const bool is_crisp = frame.flags & PP_FRAME_CRISP && frame.view.zoom >= 1;
    draw(levels_[level], 1 << level, size_, is_crisp, is_opaque_ ? 0xff000000 : 0, frame);
    return PP_OK;
  }

 private:
  static constexpr size_t kLevels = 15;  // down to one pixel

  const pp_host& host_;
  const bool is_opaque_;
  std::string newest_;
  pp_point size_{0, 0};
  Bitmap levels_[kLevels];
  size_t fresh_levels_ = 0;
};

}  // namespace
}  // namespace pixelpane::stream

const pp_renderer* pixelpane_renderer() { return pixelpane::SceneExport<pixelpane::stream::Stream>::table(); }
