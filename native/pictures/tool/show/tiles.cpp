#include <thread>

#include "commands.h"
#include "show/display.h"
#include "this_process.h"

namespace pixelpane {
namespace {

class TileService {
 public:
  explicit TileService(const Display& display)
      : display_(display), damage_(display.served_levels()), levels_(display.served_levels()) {}

  // Returns at the end of the input. Any number of threads may be in here.
  void serve() {
    for (pyramid::TileId id; next(id);) {
      const pyramid::Slot slot = display_.layout().slot(id);
      const VipsRect area{id.column * pyramid::kTileSize, id.row * pyramid::kTileSize, slot.width, slot.height};
      std::vector<uint8_t> pixels(slot.bytes);
      read_area(level(id.level), area, {pixels.data(), slot.bytes / slot.height});
      const auto damage = damage_[id.level].touching(id);
      const pyramid::ServedTile head{id, uint32_t(pixels.size()), uint32_t(damage.size())};
      std::lock_guard lock(output_mutex_);
      process::write_output(&head, sizeof head);
      process::write_output(pixels.data(), pixels.size());
      process::write_output(damage.data(), damage.size() * sizeof(pyramid::Damage));
    }
  }

 private:
  bool next(pyramid::TileId& id) {
    std::lock_guard lock(input_mutex_);
    return process::read_all_input(&id, sizeof id) && id.level >= 0 && id.level < std::ssize(levels_);
  }

  // Only the latest few stay loaded, since each has a cache.
  VImage level(int number) {
    std::lock_guard lock(levels_mutex_);
    for (int other = 0; other < std::ssize(levels_); ++other) {
      if (std::abs(other - number) > 1) levels_[other].reset();
    }
    if (!levels_[number]) levels_[number] = display_.level(number, Level::Use::kAreas, damage_[number]);
    return *levels_[number];
  }

  const Display& display_;
  std::vector<DamageLog> damage_;  // by level
  std::mutex input_mutex_, output_mutex_, levels_mutex_;
  std::vector<std::optional<VImage>> levels_;
};

}  // namespace

void serve_tiles(const Request& request, Channel& channel) {
  const Display display(request);
  if (display.version() != request.text("version")) throw Failure("the file has changed");
  TileService service(display);
  const auto work = [&] {
    try {
      service.serve();
      channel.exit(0);
    } catch (const std::exception&) {
      channel.exit(1);
    }
  };
  for (int i = 1; i < vips_concurrency_get(); ++i) std::thread(work).detach();
  work();
}

}  // namespace pixelpane
