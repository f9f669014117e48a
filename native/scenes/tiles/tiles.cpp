// A red and green chessboard on blue. Each pixel has the colour of the world point at its centre.
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "support/scene.h"
#include "tiles/runs.h"

namespace pixelpane {
namespace {

constexpr int kTilesASide = 11;
constexpr double kTileSize = 256;
// A pixel whose centre is on an edge shows the tile after it, whatever rounding errors pans have left in the view.
constexpr double kTieBreak = 1e-7;

// Follows one world coordinate along a row of pixels, from one grid line to the next.
class AxisWalk {
 public:
  // `start` is the coordinate at the first pixel's centre, and `step` its change from pixel to pixel.
  AxisWalk(double start, double step, int width) : start_(start), step_(step), width_(width) {
    cell_ = static_cast<int>(std::clamp<double>(std::floor(start / kTileSize), -1, kTilesASide));
    find_exit();
  }

  int cell() const { return cell_; }
  bool is_on_map() const { return cell_ >= 0 && cell_ < kTilesASide; }
  // The first pixel beyond this cell.
  int exit() const { return exit_; }

  void advance_to(int x) {
    while (exit_ <= x) {
      cell_ += step_ > 0 ? 1 : -1;
      find_exit();
    }
  }

 private:
  void find_exit() {
    double exit = width_;
    if (step_ > 0 && cell_ < kTilesASide) exit = std::ceil(((cell_ + 1) * kTileSize - start_) / step_);
    if (step_ < 0 && cell_ >= 0) exit = std::floor((cell_ * kTileSize - start_) / step_) + 1;
    exit_ = static_cast<int>(std::clamp<double>(exit, 0, width_));
  }

  double start_, step_;
  int width_, cell_, exit_;
};

class Tiles {
 public:
  Tiles(const pp_host&, std::string_view, pp_info& info) {
    info.flags = PP_INFO_OPAQUE | PP_INFO_START_AT_CORNER | PP_INFO_STRIPS;
    info.width = info.height = kTilesASide * kTileSize;
    info.min_zoom = 1.0 / 64;
    info.max_zoom = 64;
  }

  pp_result render(pp_frame& frame) {
    // Unrotated, all rows of pixels in one row of tiles are alike.
    const bool is_upright = frame.to_world.right.y == 0;
    double tile_row = NAN;
    pp_rect area = area_to_draw(frame);
    area.width += area.x % kRunAlignment;
    area.x -= area.x % kRunAlignment;
    for (int y = area.y; y < area.y + area.height; ++y) {
      const pp_point centre = pp_to_world(&frame, area.x + 0.5, y + 0.5),
                     start{centre.x + kTieBreak, centre.y + kTieBreak};
      const double previous = std::exchange(tile_row, std::floor(start.y / kTileSize));
      if (!is_upright || tile_row != previous) find_runs(frame, start, area.width);
      write_(pp_row(&frame, y) + area.x, runs_);
    }
    return PP_OK;
  }

 private:
  void find_runs(const pp_frame& frame, pp_point start, int width) {
    const std::array tile{pp_pixel(frame.format, 255, 0, 0, 255), pp_pixel(frame.format, 0, 255, 0, 255)};
    const uint32_t sea = pp_pixel(frame.format, 0, 0, 255, 255);
    AxisWalk column(start.x, frame.to_world.right.x, width), row(start.y, frame.to_world.right.y, width);
    runs_.clear();
    for (int x = 0; x < width;) {
      column.advance_to(x);
      row.advance_to(x);
      x = std::min(column.exit(), row.exit());
      runs_.push_back({x, column.is_on_map() && row.is_on_map() ? tile[(column.cell() + row.cell()) % 2] : sea});
    }
  }

  const RunWriter write_ = fastest_run_writer();
  std::vector<Run> runs_;
};

}  // namespace
}  // namespace pixelpane

const pp_renderer* pixelpane_renderer() { return pixelpane::SceneExport<pixelpane::Tiles>::table(); }
