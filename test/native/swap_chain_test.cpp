#include "core/swap_chain.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <climits>
#include <random>
#include <thread>
#include <vector>

using namespace pixelpane;

namespace {

FrameRecord record_of(int number) {
  FrameRecord record{};
  record.number = number;
  record.width = record.height = 100;
  return record;
}

int draw(SwapChain& chain, int number, pp_rect dirty = {0, 0, 100, 100}) {
  const int buffer = chain.claim(true).value();
  chain.publish(buffer, record_of(number), dirty);
  return buffer;
}

}  // namespace

TEST_CASE("two buffers take turns, and the producer waits for the consumer") {
  ControlBlock control{};
  SwapChain chain(control, 2);
  CHECK_FALSE(chain.take());
  CHECK(draw(chain, 1) == 0);
  CHECK(chain.take()->buffer == 0);
  CHECK(draw(chain, 2) == 1);
  CHECK_FALSE(chain.claim(true));
  CHECK(chain.take()->record.number == 2);
  CHECK(chain.claim(true) == 0);
}

TEST_CASE("one buffer is drawn again only after its release") {
  ControlBlock control{};
  SwapChain chain(control, 1);
  draw(chain, 1);
  CHECK_FALSE(chain.claim(true));
  chain.take();
  CHECK_FALSE(chain.claim(true));
  chain.release();
  CHECK(chain.claim(true) == 0);
}

TEST_CASE("with three buffers the newest frame wins, and inherits the dirty rectangles of those skipped") {
  ControlBlock control{};
  SwapChain chain(control, 3);
  const int shown = draw(chain, 1);
  chain.take();
  CHECK(draw(chain, 2, {10, 10, 5, 5}) != shown);
  CHECK_FALSE(chain.claim(false));
  CHECK(draw(chain, 3, {}) != shown);
  CHECK(draw(chain, 4, {50, 20, 10, 10}) != shown);
  const FrameRecord newest = chain.take()->record;
  CHECK(newest.number == 4);
  CHECK((std::vector{newest.dirty_x, newest.dirty_y, newest.dirty_width, newest.dirty_height} ==
         std::vector<double>{10, 10, 50, 20}));
  draw(chain, 5, {1, 2, 3, 4});
  CHECK(chain.take()->record.dirty_width == 3);
}

TEST_CASE("a consumer on another thread sees whole frames, in order, and the last one") {
  constexpr int kFrames = 20000;
  for (const int count : {1, 2, 3}) {
    ControlBlock control{};
    SwapChain chain(control, count);
    std::vector<std::vector<int>> buffers(count, std::vector<int>(64));  // Plain memory, for the sanitizer to watch.
    std::jthread producer([&] {
      for (int number = 1; number <= kFrames; std::this_thread::yield()) {
        const auto buffer = chain.claim(number % 3 != 0);
        if (!buffer) continue;
        std::ranges::fill(buffers[*buffer], number);
        chain.publish(*buffer, record_of(number++), {0, 0, 1, 1});
      }
    });
    int faults = 0;
    for (int last = 0; last < kFrames; std::this_thread::yield()) {
      const auto taken = chain.take();
      if (!taken) continue;
      const int number = static_cast<int>(taken->record.number);
      faults += number <= last || std::ranges::count(buffers[taken->buffer], number) != 64;
      last = number;
      if (count == 1) chain.release();
    }
    CHECK(faults == 0);
  }
}

TEST_CASE("a scribbled state word never yields a buffer out of range") {
  for (const int count : {1, 2, 3}) {
    ControlBlock control{};
    SwapChain chain(control, count);
    std::jthread vandal([&](std::stop_token stop) {
      for (std::mt19937 random(1); !stop.stop_requested();) control.state = random();
    });
    int faults = 0;
    for (int i = 0; i < 20000; ++i) {
      if (const auto buffer = chain.claim(i % 2)) {
        faults += *buffer < 0 || *buffer >= count;
        chain.publish(*buffer, record_of(i), {});
      }
      if (const auto taken = chain.take()) faults += taken->buffer < 0 || taken->buffer >= count;
    }
    CHECK(faults == 0);
  }
}

TEST_CASE("a buffer's lag covers every frame since it was drawn") {
  DamageHistory history;
  history.record(0, {0, 0, 100, 100});
  history.record(1, {10, 10, 10, 10});
  history.record(2, {30, 30, 10, 10});
  CHECK(history.lag(0).age == 3);
  CHECK(history.lag(0).outdated.x == 10);
  CHECK(history.lag(0).outdated.width == 30);
  CHECK(history.lag(1).outdated.x == 30);
  CHECK(history.lag(2).age == 1);
  CHECK(is_empty(history.lag(2).outdated));
  history.forget();
  CHECK(history.lag(2).age == 0);
}

TEST_CASE("any rectangle can be clipped") {
  CHECK(is_empty(clipped({INT_MAX, INT_MAX, INT_MAX, INT_MAX}, 100, 100)));
  CHECK(is_empty(clipped({50, 50, INT_MIN, -1}, 100, 100)));
  CHECK(clipped({-5, 90, INT_MAX, INT_MAX}, 100, 100).width == 100);
  CHECK(clipped({-5, 90, INT_MAX, INT_MAX}, 100, 100).height == 10);
}
