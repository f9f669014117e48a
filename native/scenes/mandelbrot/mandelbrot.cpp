// The Mandelbrot set; world units are the complex plane's. The argument takes any of
// "kernel=scalar|portable|avx2|avx512 threads=N iterations=N".
//
// A picture grows in passes. Each halves the grid of samples and computes only the points that are new, so all the
// passes together cost one full frame.
#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

#include "mandelbrot/sampler.h"
#include "support/scene.h"
#include "support/worker_pool.h"

namespace pixelpane::mandelbrot {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr int kCoarsestStep = 32;
// A first picture leaves the rest of a display frame to the presenter.
constexpr auto kFirstPictureBudget = 10ms;
// While the hand moves, refining would only take the cores from the compositor.
constexpr auto kRestBeforeRefining = 30ms;

std::string_view option(std::string_view argument, const std::string& key) {
  const size_t at = argument.find(key + "=");
  if (at == std::string_view::npos) return {};
  const std::string_view rest = argument.substr(at + key.size() + 1);
  return rest.substr(0, rest.find(' '));
}

// 0 if it is not given.
int number_option(std::string_view argument, const std::string& key, int most) {
  const std::string_view text = option(argument, key);
  if (text.empty()) return 0;
  int value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ptr != text.data() + text.size() || value < 1 ||
      value > most) {
    throw std::invalid_argument(key + " must be from 1 to " + std::to_string(most));
  }
  return value;
}

// Deeper views need more steps to tell the set from its surroundings.
int iterations_for(double zoom) { return 300 + static_cast<int>(100 * std::max(std::log2(zoom / 400), 0.0)); }

class Scene {
 public:
  Scene(const pp_host& host, std::string_view argument, pp_info& info)
      : host_(host),
        kernel_(find_kernel(option(argument, "kernel"))),
        iterations_(number_option(argument, "iterations", 10'000'000)),
        pool_(number_option(argument, "threads", 1024)) {
    info.flags = PP_INFO_OPAQUE | PP_INFO_STRIPS;
    info.x = -2.3;
    info.y = -1.25;
    info.width = 3.2;
    info.height = 2.5;
    info.min_zoom = 16;
    info.max_zoom = 0x1p51;  // Beyond this, neighbouring pixels have the same doubles.
  }

  pp_result render(pp_frame& frame) {
    if (frame.flags & PP_FRAME_STRIP) return draw_strip(frame) ? PP_OK : PP_ABANDONED;
    const bool is_final = frame.flags & PP_FRAME_FINAL;
    const bool is_new =
        frame.flags & PP_FRAME_VIEW_CHANGED || frame.format != palette_.format() || step_ == 0 || has_panned_;
    if (is_new) {
      draw_first_picture(frame);
    } else if (step_ > 1 && !is_final && !(rest() && refine(frame, /*may_abandon=*/true))) {
      return PP_ABANDONED;
    }
    while (is_final && step_ > 1) {
      if (refine(frame, /*may_abandon=*/true)) continue;
      step_ = 0;  // These samples may be of a view that no finished frame has had.
      return PP_ABANDONED;
    }
    enlarge_into(frame);
    if (step_ > 1) host_.request_frame(&host_);
    return PP_OK;
  }

 private:
  // Only beside a finished picture, and only as fast as a first picture would be.
  bool draw_strip(const pp_frame& frame) {
    const pp_point corner = lattice_corner(frame);
    const pp_point moved{corner.x - corner_.x, corner.y - corner_.y};
    if (step_ != 1 || moved.x != std::round(moved.x) || moved.y != std::round(moved.y)) return false;
    has_panned_ = true;
    const pp_rect strip = frame.outdated;
    const auto deadline = Clock::now() + kFirstPictureBudget;
    const Sampler sampler = sampler_for(frame);
    std::atomic<bool> is_late = false;
    pool_.for_each(strip.height, [&](int row) {
      if (Clock::now() > deadline) return void(is_late = true);
      sampler.sample_row(strip.y + row, strip.x, strip.x + strip.width, 1, pp_row(&frame, strip.y + row));
    });
    return !is_late;
  }

  Sampler sampler_for(const pp_frame& frame) const {
    return {frame, palette_, kernel_, iterations_ ? iterations_ : iterations_for(frame.view.zoom)};
  }

  void draw_first_picture(const pp_frame& frame) {
    began_ = Clock::now();
    corner_ = lattice_corner(frame);
    has_panned_ = false;
    if (frame.format != palette_.format()) palette_ = Palette(frame.format);
    samples_.resize(static_cast<size_t>(frame.width) * frame.height);
    step_ = 2 * kCoarsestStep;
    // A pass costs three times all those before it.
    do {
      refine(frame, /*may_abandon=*/false);
    } while (step_ > 1 && (Clock::now() - began_) * 4 < kFirstPictureBudget);
  }

  // False if the frame went stale meanwhile.
  bool rest() const {
    while (Clock::now() - began_ < kRestBeforeRefining && !host_.is_stale(&host_)) std::this_thread::sleep_for(1ms);
    return !host_.is_stale(&host_);
  }

  bool refine(const pp_frame& frame, bool may_abandon) {
    const int step = step_ / 2;
    const Sampler sampler = sampler_for(frame);
    std::atomic<bool> abandoned = false;
    pool_.for_each((frame.height + step - 1) / step, [&](int index) {
      if (may_abandon && host_.is_stale(&host_)) {
        abandoned = true;
        return;
      }
      const bool is_half_done = step < kCoarsestStep && index % 2 == 0;
      const int y = index * step;
      sampler.sample_row(y, is_half_done ? step : 0, frame.width, is_half_done ? 2 * step : step, sample_row(frame, y));
    });
    if (!abandoned) step_ = step;
    return !abandoned;
  }

  // Each sample fills the block of pixels up to the next.
  void enlarge_into(const pp_frame& frame) {
    const int step = step_, width = frame.width;
    pool_.for_each((frame.height + step - 1) / step, [&](int index) {
      const int top = index * step;
      const uint32_t* samples = sample_row(frame, top);
      uint32_t* first = pp_row(&frame, top);
      if (step == 1) return void(std::copy_n(samples, width, first));
      for (int x = 0; x < width; ++x) first[x] = samples[x & -step];
      for (int y = top + 1; y < std::min(top + step, frame.height); ++y) std::copy_n(first, width, pp_row(&frame, y));
    });
  }

  uint32_t* sample_row(const pp_frame& frame, int y) { return &samples_[static_cast<size_t>(y) * frame.width]; }

  const pp_host& host_;
  const Kernel kernel_;
  const int iterations_;  // 0 to follow the zoom
  WorkerPool pool_;
  Palette palette_{PP_FORMAT_BYTE_RGBA_PRE};
  std::vector<uint32_t> samples_;  // one for each pixel, valid at multiples of step_
  int step_ = 0;                   // 0 while there are no samples
  pp_point corner_{};              // of the samples
  bool has_panned_ = false;        // away from them
  Clock::time_point began_;
};

}  // namespace
}  // namespace pixelpane::mandelbrot

const pp_renderer* pixelpane_renderer() { return pixelpane::SceneExport<pixelpane::mandelbrot::Scene>::table(); }
