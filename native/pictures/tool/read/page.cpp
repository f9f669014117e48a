#include "read/page.h"

#include <algorithm>

#include "pyramid/layout.h"

namespace pixelpane {

void check_page(int page, int count) {
  if (page >= 0 && page < count) return;
  throw Failure("there is no page " + std::to_string(page + 1) + ", only " + std::to_string(count));
}

void check_limits(int64_t width, int64_t height) {
  constexpr int64_t kMaxGigapixels = 100;
  if (std::max(width, height) <= pyramid::kMaxSide && double(width) * double(height) <= kMaxGigapixels * 1e9) return;
  throw Failure(std::to_string(width) + " x " + std::to_string(height) + " pixels is over the limit of " +
                std::to_string(kMaxGigapixels) + " gigapixels, and " + std::to_string(pyramid::kMaxSide) + " a side");
}

}  // namespace pixelpane
