#include "image/tile_watcher.h"

#include <doctest/doctest.h>

#include <random>

#include "pyramid/seal.h"

using namespace pixelpane;
using namespace std::chrono_literals;

TEST_CASE("a tile is awaited again, though a frame missed it while its last arrival was being announced") {
  const pyramid::Layout layout({1, 1, 1, 0, 1, 0, 0});  // one grey byte
  const pyramid::Slot slot = layout.slot({0, 0, 0});
  const auto path = std::filesystem::temp_directory_path() / ("pixelpane-" + std::to_string(std::random_device()()));
  {
    const uint8_t sample = 7;
    const uint64_t seal = pyramid::seal_of(slot, &sample, 1);
    File writer = File::for_update(path);
    writer.write(slot.offset, &sample, sizeof sample);
    writer.write(slot.seal_offset, &seal, sizeof seal);

    static std::atomic<int> requests;
    const auto is_asked_for_frame = [] {
      for (int i = 0; i < 10'000 && requests == 0; ++i) std::this_thread::sleep_for(1ms);
      return requests.exchange(0) > 0;
    };
    pp_host host{};
    host.request_frame = [](const pp_host*) { ++requests; };
    image::TileFile file(path, layout.file_size);
    image::TileServer server({}, "", layout, 0);
    image::TileWatcher watcher(host, file, server);

    watcher.watch(slot, 0);
    CHECK(is_asked_for_frame());
    watcher.watch(slot, 0);
    std::this_thread::sleep_for(50ms);  // for its thread to go back to sleep

    CHECK(watcher.take_arrival());
    watcher.forget();
    watcher.watch(slot, 0);
    CHECK(is_asked_for_frame());
  }
  std::filesystem::remove(path);
}
