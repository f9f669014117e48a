// Stands in for the image scene while an animation plays. The picture tool writes each frame into a slot of a file,
// as premultiplied RGBA, and the command "show" names the slot to draw.
//
// Its argument is "WIDTH HEIGHT SLOT PATH". World units are the picture's pixels.
#include <array>
#include <cmath>
#include <optional>
#include <sstream>
#include <stdexcept>
#include <vector>

#include "image/backdrop.h"
#include "image/geometry.h"
#include "pyramid/file.h"
#include "support/scene.h"
#include "support/worker_pool.h"

namespace pixelpane {
namespace {

// As in the image scene.
constexpr double kMaxZoom = 256, kMinLength = 64;
// Below zoom 1, a screen pixel is the mean of up to this many samples across and down.
constexpr int kMaxSamples = 3;
constexpr int kMaxSide = 65535;

class AnimationScene {
 public:
  AnimationScene(const pp_host&, std::string_view argument, pp_info& info) {
    std::istringstream words{std::string(argument)};
    std::string slot, path;
    std::getline(words >> width_ >> height_ >> slot >> std::ws, path, '\0');
    if (!words || std::min(width_, height_) < 1 || std::max(width_, height_) > kMaxSide) {
      throw std::invalid_argument("the animation scene needs a playing picture");
    }
    pixels_.resize(size_t(width_) * height_);
    try {
      file_ = File::for_reading(path_from_utf8(path));
    } catch (const std::system_error&) {
      // It has stopped already, and the image scene is about to take over.
    }
    command("show", slot);
    info.flags = PP_INFO_OPAQUE | PP_INFO_START_UNENLARGED;
    info.width = width_;
    info.height = height_;
    info.min_zoom = std::min(1.0, kMinLength / std::max(width_, height_));
    info.max_zoom = kMaxZoom;
  }

  void command(std::string_view name, std::string_view slot) {
    const size_t size = pixels_.size() * sizeof(Rgba);
    if (name == "show" && file_) file_->read(std::stoull(std::string(slot)) * size, pixels_.data(), size);
  }

  pp_result render(pp_frame& frame) {
    const image::Checkerboard board(frame.to_world, frame.scale);
    std::array<std::vector<uint8_t>, 2> greys;
    for (const bool is_odd : {false, true}) {
      greys[is_odd].resize(frame.width);
      board.fill_row(0, is_odd, greys[is_odd].data(), frame.width);
    }
    pool_.for_each(frame.height, [&](int y) { draw_row(frame, y, greys[board.is_odd_row(y)].data()); });
    return PP_OK;
  }

 private:
  using Rgba = std::array<uint8_t, 4>;

  void draw_row(const pp_frame& frame, int y, const uint8_t* greys) const {
    const int samples = int(std::min<double>(std::ceil(1 / frame.view.zoom), kMaxSamples)), count = samples * samples;
    const uint32_t outside = image::outside_colour(frame.format);
    uint32_t* row = pp_row(&frame, y);
    for (int x = 0; x < frame.width; ++x) {
      const pp_point centre = pp_to_world(&frame, x + 0.5, y + 0.5);
      const double u = centre.x + image::kTieBreak, v = centre.y + image::kTieBreak;
      if (!(u >= 0 && u < width_ && v >= 0 && v < height_)) {
        row[x] = outside;
        continue;
      }
      const Rgba colour = count == 1 ? at(u, v) : mean(u, v, samples, 1 / frame.view.zoom);
      const int behind = (greys[x] * (255 - colour[3]) + 127) / 255;
      const auto over = [behind](int value) { return uint32_t(std::min(255, value + behind)); };
      row[x] = pp_pixel(frame.format, over(colour[0]), over(colour[1]), over(colour[2]), 255);
    }
  }

  const Rgba& at(double u, double v) const {
    return pixels_[size_t(std::clamp(v, 0.0, height_ - 1.0)) * width_ + size_t(std::clamp(u, 0.0, width_ - 1.0))];
  }

  Rgba mean(double u, double v, int samples, double side) const {
    std::array<int, 4> sum{};
    for (int j = 0; j < samples; ++j) {
      for (int i = 0; i < samples; ++i) {
        const Rgba& pixel = at(u + side * ((i + 0.5) / samples - 0.5), v + side * ((j + 0.5) / samples - 0.5));
        for (int c = 0; c < 4; ++c) sum[c] += pixel[c];
      }
    }
    Rgba result;
    for (int c = 0; c < 4; ++c) result[c] = uint8_t((sum[c] + samples * samples / 2) / (samples * samples));
    return result;
  }

  int width_ = 0, height_ = 0;
  std::optional<File> file_;
  std::vector<Rgba> pixels_;
  WorkerPool pool_;
};

}  // namespace
}  // namespace pixelpane

const pp_renderer* pixelpane_renderer() { return pixelpane::SceneExport<pixelpane::AnimationScene>::table(); }
