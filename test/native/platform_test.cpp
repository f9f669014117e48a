#include "core/platform.h"

#include <doctest/doctest.h>
#include <sys/mman.h>

#include <vector>

#include "core/surface.h"

using namespace pixelpane;

constexpr size_t kSize = platform::kMappingAlignment;

TEST_CASE("a mapping over private memory shows the segment, and leaves private memory behind") {
  const auto segment = platform::create_segment(kSize);
  auto* range = static_cast<uint8_t*>(mmap(nullptr, kSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  auto mapping = platform::map_over(segment->locator(), kSize, range);
  segment->data()[100] = 7;
  CHECK(range[100] == 7);
  mapping.reset();
  CHECK(range[100] == 0);
  range[100] = 9;
  CHECK(segment->data()[100] == 7);
  munmap(range, kSize);
}

TEST_CASE("a withdrawn locator finds nothing, even when its descriptor has a new owner") {
  const auto first = platform::create_segment(kSize);
  const std::string locator = first->locator();
  const auto mapping = platform::map_read_only(locator, kSize);
  first->withdraw();
  const auto second = platform::create_segment(kSize);
  CHECK_THROWS_WITH(platform::map_read_only(locator, kSize), "the shared memory is gone");
  first->data()[0] = 1;
  CHECK(mapping->data()[0] == 1);
}

TEST_CASE("nothing is mapped or copied beyond a segment's end") {
  const Surface surface({64, 64, 2}, PP_FORMAT_BYTE_RGBA_PRE, 1);
  CHECK_THROWS(platform::map_read_only(surface.segment->locator(), surface.layout.total_bytes() + kSize));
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
