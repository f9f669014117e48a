#include "image/tile_watcher.h"

#include <doctest/doctest.h>

#include <random>

#include "pyramid/seal.h"

using namespace pixelpane;
using namespace std::chrono_literals;

namespace {

std::atomic<int> requests;

bool is_asked_for_frame() {
  for (int i = 0; i < 10'000 && requests == 0; ++i) std::this_thread::sleep_for(1ms);
  return requests.exchange(0) > 0;
}

struct Scratch {
  const File::Path path =
      std::filesystem::temp_directory_path() / ("pixelpane-" + std::to_string(std::random_device()()));
  Scratch() { std::filesystem::create_directory(path); }
  ~Scratch() { std::filesystem::remove_all(path); }
};

// A pyramid of one grey byte, which is missing at first.
struct Watching {
  const Scratch folder;
  const pyramid::Layout layout{{1, 1, 1, 0, 1, 0, 0}};
  const pyramid::Slot slot = layout.slot({0, 0, 0});
  File writer = File::for_update(folder.path / "a");
  pp_host host{};
  image::TileFile file{folder.path / "a", layout.file_size};
  image::TileServer server{{}, "", layout, 0};
  image::TileWatcher watcher{host, file, server};

  Watching() {
    host.request_frame = [](const pp_host*) { ++requests; };
  }

  void write_tile() {
    const std::vector<uint8_t> samples(slot.bytes, 7);
    const uint64_t seal = pyramid::seal_of(slot, samples.data(), 1);
    writer.write(slot.offset, samples.data(), samples.size());
    writer.write(slot.seal_offset, &seal, sizeof seal);
  }
};

}  // namespace

TEST_CASE_FIXTURE(Watching, "a tile is awaited again, though a frame missed it while an arrival was being announced") {
  write_tile();
  watcher.watch(slot, 0);
  CHECK(is_asked_for_frame());
  watcher.watch(slot, 0);
  std::this_thread::sleep_for(50ms);  // for its thread to go back to sleep

  CHECK(watcher.take_arrival());
  watcher.forget();
  watcher.watch(slot, 0);
  CHECK(is_asked_for_frame());
}

TEST_CASE_FIXTURE(Watching, "a tile that is rebuilt long after its damage was reported still gets a frame") {
  watcher.watch(slot, 0);
  std::this_thread::sleep_for(4s);
  CHECK(requests == 0);
  write_tile();
  CHECK(is_asked_for_frame());
}
