#include "tiles/runs.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>
#include <vector>

using namespace pixelpane;

TEST_CASE("the fastest writer of runs gives the portable one's row") {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<Run> runs;
    int width = 0;
    for (int count = 1 + random() % 10; count > 0; --count) {
      runs.push_back({width += 1 + random() % (trial % 2 ? 4 : 24), static_cast<uint32_t>(random())});
    }
    alignas(64) uint32_t portable[256]{}, fastest[256]{};
    write_runs(portable, runs);
    fastest_run_writer()(fastest, runs);
    CHECK(std::equal(portable, portable + width, fastest));
  }
}
