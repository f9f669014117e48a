#include "contrast.h"

#include <cmath>
#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace pixelpane::image {

Contrast::Contrast(const pyramid::Shape& shape, std::string_view text) : shape_(shape), curve_(kSteps) {
  std::istringstream words{std::string(text)};
  words.imbue(std::locale::classic());
  double white = 0, gamma = 0;
  std::string stops;
  words >> black_ >> white >> gamma >> stops;
  steps_per_unit_ = kSteps / (white - black_);
  if (!words || !(gamma > 0) || !std::isfinite(steps_per_unit_) || stops.size() < 12 || stops.size() % 6 != 0 ||
      stops.find_first_not_of("0123456789abcdef") != stops.npos) {
    throw std::invalid_argument("the contrast is not valid");
  }

  // From where each level starts, which takes 256 powers and not one for each step.
  for (int level = 1; level < 256; ++level) {
    const auto start = [&](int at) { return curve_.begin() + std::lround(std::pow(at / 256.0, gamma) * kSteps); };
    std::fill(std::clamp(start(level), curve_.begin() + 1, curve_.end() - 1), start(level + 1), uint8_t(level));
  }
  if (shape.sample_bytes < 4) levels_.resize(size_t(1) << 8 * shape.sample_bytes);
  for (size_t value = 0; value < levels_.size(); ++value) levels_[value] = level_of(double(value));

  const int last = int(stops.size()) / 6 - 1;
  for (int level = 0; level < 256; ++level) {
    const int stop = std::min(level * last / 255, last - 1);
    for (int c = 0; c < 3; ++c) {
      const auto at = [&](int i) { return double(std::stoi(stops.substr(6 * i + 2 * c, 2), nullptr, 16)); };
      colours_[level][c] = uint8_t(std::lround(std::lerp(at(stop), at(stop + 1), level * last / 255.0 - stop)));
    }
  }
  is_identity_ = shape.sample_bytes == 1 && shape.colours == 3 && black_ == 0 && white == 255 && gamma == 1;
}

// NaN, which only a damaged file holds, is black.
uint8_t Contrast::level_of(double value) const {
  const double step = (value - black_) * steps_per_unit_;
  return curve_[step > 0 ? size_t(std::min<double>(step, kSteps - 1)) : 0];
}

void Contrast::apply(const uint8_t* samples, uint8_t* out, size_t pixels) const {
  if (shape_.sample_bytes == 1) apply(samples, out, pixels, 255);
  if (shape_.sample_bytes == 2) apply(reinterpret_cast<const uint16_t*>(samples), out, pixels, 65535);
  if (shape_.sample_bytes == 4) apply(reinterpret_cast<const float*>(samples), out, pixels, 1);
}

template <class Sample>
void Contrast::apply(const Sample* in, uint8_t* out, size_t pixels, double opaque) const {
  const int colours = shape_.colours;
  const bool has_alpha = shape_.has_alpha;
  const auto colour_by = [&](auto level) {
    return colours == 1 ? colours_[level(in[0])] : std::array{level(in[0]), level(in[1]), level(in[2])};
  };
  const auto opaque_level = [&, levels = levels_.data()](Sample value) {
    if constexpr (std::is_integral_v<Sample>) return levels[value];
    return level_of(value);
  };
  for (; pixels > 0; --pixels, in += colours + has_alpha, out += 3 + has_alpha) {
    if (!has_alpha || in[colours] == opaque) {
      std::ranges::copy(colour_by(opaque_level), out);
      if (has_alpha) out[3] = 255;
      continue;
    }
    const double alpha = in[colours] > 0 ? in[colours] / opaque : 0;
    const auto colour = colour_by([&](Sample value) {
      return level_of(std::is_integral_v<Sample> ? std::floor(value / alpha + 0.5) : value / alpha);
    });
    out[3] = uint8_t(std::min(256 * alpha, 255.0));
    for (int c = 0; c < 3; ++c) out[c] = uint8_t((colour[c] * out[3] + 127) / 255);
  }
}

}  // namespace pixelpane::image
