#include "backdrop.h"

#include <algorithm>
#include <cmath>

#include "geometry.h"

namespace pixelpane::image {
namespace {

constexpr double kSquareCssPixels = 8;
constexpr uint8_t kLight = 0xff, kDark = 0xcc;

bool is_odd_square(int distance, int square) { return (distance >= 0 ? distance : square - 1 - distance) / square % 2; }

}  // namespace

Checkerboard::Checkerboard(const pp_transform& to_world, double device_pixels_per_css_pixel)
    : square_(int(std::clamp(std::round(kSquareCssPixels * device_pixels_per_css_pixel), 1.0, 1024.0))) {
  const pp_point corner = unmap(to_world, {0, 0});
  const auto wrapped = [this](double at) {
    return std::isfinite(at) ? int(std::fmod(std::ceil(at - 0.5 - kTieBreak), 2 * square_)) : 0;
  };
  left_ = wrapped(corner.x);
  top_ = wrapped(corner.y);
}

bool Checkerboard::is_odd_row(int y) const { return is_odd_square(y - top_, square_); }

void Checkerboard::fill_row(int x, bool is_odd, uint8_t* greys, int count) const {
  for (int i = 0; i < count; ++i) greys[i] = is_odd_square(x + i - left_, square_) == is_odd ? kLight : kDark;
}

}  // namespace pixelpane::image
