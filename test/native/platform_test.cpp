#include "core/platform.h"

#include <doctest/doctest.h>

#include <vector>

#include "core/surface.h"

using namespace pixelpane;

constexpr size_t kSize = platform::kMappingAlignment;

TEST_CASE("a thread has the stack that it is promised") {
  int sum = 0;
  platform::Thread thread([&] {
    volatile uint8_t deep[platform::kThreadStackBytes * 3 / 4];
    for (size_t i = sizeof deep; i > 0; i -= 1024) deep[i - 1] = 1;
    for (size_t i = sizeof deep; i > 0; i -= 1024) sum += deep[i - 1];
  });
  thread.join();
  CHECK(sum == platform::kThreadStackBytes * 3 / 4 / 1024);
}

TEST_CASE("a withdrawn locator finds nothing, even when its descriptor has a new owner") {
  const auto first = platform::create_segment(kSize);
  const std::string locator = first->locator();
  const auto mapping = platform::map_read_only(locator, kSize);
  first->withdraw();
  const auto second = platform::create_segment(kSize);
  CHECK_THROWS(platform::map_read_only(locator, kSize));
  first->data()[0] = 1;
  CHECK(mapping->data()[0] == 1);
}

TEST_CASE("nothing is mapped or copied beyond a segment's end") {
  const SurfaceLayout layout(64, 64, 2);
  const auto segment = platform::create_segment(layout.total_bytes());
  CHECK_THROWS(platform::map_read_only(segment->locator(), layout.total_bytes() + kSize));
  const Surface surface(layout, PP_FORMAT_BYTE_RGBA_PRE,
                        platform::map_writable(segment->locator(), layout.total_bytes()));
  std::vector<uint8_t> target(64 * 64 * 4);
  const auto copy = [&](int buffer, pp_rect rect, size_t bytes) {
    surface.layout.copy_out(surface.segment->data(), buffer, rect, target.data(), bytes, 64 * 4);
  };
  CHECK_NOTHROW(copy(1, {0, 0, 64, 64}, target.size()));
  CHECK_THROWS(copy(2, {0, 0, 64, 64}, target.size()));
  CHECK_THROWS(copy(1, {0, 1, 64, 64}, target.size()));
  CHECK_THROWS(copy(1, {-1, 0, 2, 2}, target.size()));
  CHECK_THROWS(copy(1, {0, 0, 64, 64}, target.size() - 1));
  CHECK_THROWS(SurfaceLayout(16384 + 64, 64, 2));
}
