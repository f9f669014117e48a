#include "show/histogram.h"

#include <cmath>

namespace pixelpane {
namespace {

constexpr double kMaxValues = 400'000;
// The share at each end that may be hot or dead pixels. They count as such only if they widen the range this much.
constexpr double kOutlierShare = 0.001, kOutlierFactor = 1.5;

}  // namespace

// The step is odd, so that it does not keep to the same columns of most pictures.
Census::Census(const pyramid::Shape& shape, double pixels)
    : shape_(shape), step_(int(std::ceil(pixels * shape.colours / kMaxValues)) | 1) {}

void Census::add_row(const uint8_t* pixels, int count) {
  if (shape_.sample_bytes == 1) add(pixels, count, 255);
  if (shape_.sample_bytes == 2) add(reinterpret_cast<const uint16_t*>(pixels), count, 65535);
  if (shape_.sample_bytes == 4) add(reinterpret_cast<const float*>(pixels), count, 1);
}

template <class Sample>
void Census::add(const Sample* pixels, int count, float opaque) {
  for (; next_ < count; next_ += step_) {
    const Sample* const pixel = pixels + size_t(next_) * shape_.channels();
    const float alpha = shape_.has_alpha ? pixel[shape_.colours] / opaque : 1;
    for (int c = 0; alpha >= 0.5f && c < shape_.colours; ++c) values_.push_back(pixel[c] / alpha);
  }
  next_ -= count;
}

pyramid::Histogram Census::histogram() const {
  pyramid::Histogram result;
  if (values_.empty()) return result;
  std::vector<float> values = values_;
  const auto ranked = [&](size_t rank) {
    return std::ranges::nth_element(values, values.begin() + rank), values[rank];
  };
  const auto skipped = size_t(double(values.size()) * kOutlierShare);
  const double low = ranked(skipped), high = ranked(values.size() - 1 - skipped);
  const auto [least, most] = std::ranges::minmax(values);
  const bool has_outliers = high > low && most - least > kOutlierFactor * (high - low);
  result.low = has_outliers ? low : least;
  result.high = has_outliers ? high : most;
  const double scale = result.high > result.low ? double(result.bins.size() - 1) / (result.high - result.low) : 0;
  // Fewer whole numbers than bins would leave a comb, so each fills the bins up to the next.
  const bool is_sparse =
      scale > 1 &&
      (shape_.sample_bytes < 4 || std::ranges::all_of(values, [](float value) { return value == std::floor(value); }));
  for (const double value : values) {
    if (value < result.low || value > result.high) continue;
    const auto bin = [&](double at) { return size_t(std::clamp((at - result.low) * scale + 0.5, 0.0, 256.0)); };
    const size_t first = bin(is_sparse ? value - 0.5 : value);
    for (size_t i = first; i < (is_sparse ? bin(value + 0.5) : first + 1); ++i) ++result.bins[i];
  }
  return result;
}

}  // namespace pixelpane
