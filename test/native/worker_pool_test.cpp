#include "support/worker_pool.h"

#include <doctest/doctest.h>

TEST_CASE("a pool runs every index once, loop after loop") {
  pixelpane::WorkerPool pool(4);
  std::vector<int> runs(37);
  for (int loop = 0; loop < 2000; ++loop) pool.for_each(37, [&](int index) { ++runs[index]; });
  CHECK(std::ranges::count(runs, 2000) == 37);
}
