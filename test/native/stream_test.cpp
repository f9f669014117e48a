#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <random>
#include <stdexcept>

#include "stream/scale.h"

using namespace pixelpane::stream;

// The sanitizer watches the bounds, and every buffer here is no larger than it has to be.
TEST_CASE("any frame is refused or converted within its bytes") {
  std::mt19937 random(1);
  int converted = 0;
  for (int i = 0; i < 400; ++i) {
    const auto below = [&](uint32_t limit) { return static_cast<uint32_t>(random() % limit); };
    const Header header{below(40), below(6), below(170), below(50), Header::Format{below(7)}, below(2), below(2)};
    for (size_t length = 0; length < 1500; ++length) {
      std::vector<char> bytes(sizeof header + length, '\x80');
      std::memcpy(bytes.data(), &header, sizeof header);
      Bitmap bitmap;
      try {
        convert({bytes.data(), bytes.size()}, i % 2, bitmap);
      } catch (const std::invalid_argument&) {
        if (header.format > Header::kNv12 || header.width == 0 || header.height == 0 ||
            header.stride < header.width * 4)
          break;
        length = std::max<size_t>(length, header.stride * (header.height - 1));
        continue;
      }
      converted += bitmap.pixels.size() == header.width * header.height;
      break;
    }
  }
  CHECK(converted > 100);
}

TEST_CASE("a flat bitmap stays flat at any size, zoom and angle, and every pixel of the target is written") {
  constexpr uint32_t kInside = 0xfe7f01ff, kOutside = 0x01020304;
  std::mt19937 random(2);
  int wrong = 0, inside = 0;
  for (int i = 0; i < 400; ++i) {
    Bitmap whole, half;
    whole.resize(1 + random() % 9, 1 + random() % 9);
    std::ranges::fill(whole.pixels, kInside);
    halve(whole, half);
    std::vector<uint32_t> target(16 * 9);
    const double zoom = i % 3 == 0 ? 1 : std::exp2(random() % 60 / 10.0 - 2), angle = i % 2 ? 0 : random() % 360;
    const pp_point right{std::cos(angle) / zoom, std::sin(angle) / zoom};
    pp_frame frame{};
    frame.pixels = reinterpret_cast<uint8_t*>(target.data());
    frame.width = 16, frame.height = 9, frame.stride = 64;
    frame.view = {0, 0, zoom, angle};
    frame.to_world = {{random() % 12 - 6.0, random() % 12 - 6.0}, right, {-right.y, right.x}};
    const bool is_halved = random() % 2;
    draw(is_halved ? half : whole, 1 + is_halved, {double(whole.width), double(whole.height)}, random() % 2, kOutside,
         frame);
    for (int at = 0; at < 16 * 9; ++at) {
      const pp_point world = pp_to_world(&frame, at % 16 + 0.5, at / 16 + 0.5);
      const bool is_inside = world.x >= 0 && world.y >= 0 && world.x < whole.width && world.y < whole.height;
      inside += is_inside;
      wrong += target[at] != (is_inside ? kInside : kOutside);
    }
  }
  CHECK(wrong == 0);
  CHECK(inside > 1000);
}
