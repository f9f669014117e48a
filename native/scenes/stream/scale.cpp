#include "stream/scale.h"

#include <algorithm>
#include <cmath>

namespace pixelpane::stream {
namespace {

constexpr uint32_t kPair = 0x00ff00ff;  // Two channels, with room for a product beside each.

// `weight` is b's, out of 256.
inline uint32_t mix(uint32_t a, uint32_t b, uint32_t weight) {
  const auto pair = [weight](uint32_t p, uint32_t q) {
    return (p & kPair) * (256 - weight) + (q & kPair) * weight + 0x800080;
  };
  return (pair(a, b) >> 8 & kPair) | (pair(a >> 8, b >> 8) & ~kPair);
}

// The two pixels that a coordinate lies between.
struct Tap {
  int first, second;
  uint32_t weight;
};

struct Axis {
  double pixel_size, end;
  int pixels;
  bool is_crisp;

  bool covers(double world) const { return world >= 0 && world < end; }
  Tap tap(double world) const {
    const double at =
        std::clamp(is_crisp ? std::floor(world / pixel_size) : world / pixel_size - 0.5, 0.0, pixels - 1.0);
    const int fixed = int(at * 256 + 0.5);
    return {fixed >> 8, std::min((fixed >> 8) + 1, pixels - 1), uint32_t(fixed & 255)};
  }
};

void draw_turned(const Bitmap& bitmap, Axis across, Axis down, uint32_t outside, pp_frame& frame) {
  for (int y = 0; y < frame.height; ++y) {
    uint32_t* out = pp_row(&frame, y);
    for (int x = 0; x < frame.width; ++x) {
      const pp_point world = pp_to_world(&frame, x + 0.5, y + 0.5);
      out[x] = outside;
      if (!across.covers(world.x) || !down.covers(world.y)) continue;
      const Tap column = across.tap(world.x), row = down.tap(world.y);
      const auto in = [&](const uint32_t* line) { return mix(line[column.first], line[column.second], column.weight); };
      out[x] = mix(in(bitmap.row(row.first)), in(bitmap.row(row.second)), row.weight);
    }
  }
}

// All rows have the same taps, so each source row is stretched once, and then mixed with its neighbour.
void draw_upright(const Bitmap& bitmap, Axis across, Axis down, uint32_t outside, pp_frame& frame) {
  std::vector<Tap> taps;
  int left = 0;
  for (int x = 0; x < frame.width; ++x) {
    const double world = pp_to_world(&frame, x + 0.5, 0).x;
    if (across.covers(world)) taps.push_back(across.tap(world));
    if (taps.empty()) left = x + 1;
  }
  const size_t count = taps.size();
  const bool is_copy = count > 0 && size_t(taps.back().first - taps[0].first + 1) == count &&
                       std::ranges::all_of(taps, [](Tap tap) { return tap.weight == 0; }) && frame.view.zoom == 1;

  std::vector<uint32_t> lines[2] = {std::vector<uint32_t>(count), std::vector<uint32_t>(count)};
  int held[2] = {-1, -1};
  const auto stretched = [&](int y) -> const uint32_t* {
    const uint32_t* in = bitmap.row(y);
    if (is_copy) return in + taps[0].first;
    uint32_t* __restrict line = lines[y % 2].data();
    if (held[y % 2] != y) {
      for (size_t i = 0; i < count; ++i) line[i] = mix(in[taps[i].first], in[taps[i].second], taps[i].weight);
    }
    held[y % 2] = y;
    return line;
  };

  for (int y = 0; y < frame.height; ++y) {
    const double world = pp_to_world(&frame, 0, y + 0.5).y;
    uint32_t* __restrict out = std::fill_n(pp_row(&frame, y), left, outside);
    const size_t drawn = down.covers(world) ? count : 0;
    std::fill_n(out + drawn, frame.width - left - drawn, outside);
    if (drawn == 0) continue;
    const Tap row = down.tap(world);
    const uint32_t* upper = stretched(row.first);
    if (row.weight == 0) {
      std::copy_n(upper, count, out);
    } else {
      const uint32_t* lower = stretched(row.second);
      for (size_t i = 0; i < count; ++i) out[i] = mix(upper[i], lower[i], row.weight);
    }
  }
}

}  // namespace

void halve(const Bitmap& source, Bitmap& half) {
  half.resize((source.width + 1) / 2, (source.height + 1) / 2);
  const auto mean = [](uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    const auto pair = [&](int shift) {
      return ((a >> shift & kPair) + (b >> shift & kPair) + (c >> shift & kPair) + (d >> shift & kPair) + 0x20002) >>
                 2 &
             kPair;
    };
    return pair(0) | pair(8) << 8;
  };
  const int pairs = source.width / 2, last = source.width - 1;
  for (int y = 0; y < half.height; ++y) {
    const uint32_t *upper = source.row(2 * y), *lower = source.row(std::min(2 * y + 1, source.height - 1));
    uint32_t* __restrict out = half.row(y);
    for (int x = 0; x < pairs; ++x) out[x] = mean(upper[2 * x], upper[2 * x + 1], lower[2 * x], lower[2 * x + 1]);
    if (pairs < half.width) out[pairs] = mix(upper[last], lower[last], 128);
  }
}

void draw(const Bitmap& bitmap, double pixel_size, pp_point size, bool is_crisp, uint32_t outside, pp_frame& frame) {
  const Axis across{pixel_size, size.x, bitmap.width, is_crisp}, down{pixel_size, size.y, bitmap.height, is_crisp};
  (frame.view.rotation == 0 ? draw_upright : draw_turned)(bitmap, across, down, outside, frame);
}

}  // namespace pixelpane::stream
