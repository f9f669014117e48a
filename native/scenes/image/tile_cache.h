#pragma once

#include <pixelpane.h>

#include <atomic>
#include <list>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "tile_watcher.h"

namespace pixelpane::image {

struct Tile {
  int width = 0, height = 0;
  std::unique_ptr<uint8_t[]> pixels;  // tight rows, and then kOverread spare bytes
  bool is_stand_in = false;
  std::once_flag filled;
};

// The tiles that frames have lately used. There is always a tile to draw: for one that cannot be read, the draft or
// an enlarged coarser tile stands in until it can.
class TileCache {
 public:
  enum class Outcome { kDrawn, kStale, kUnavailable };

  TileCache(const pp_host& host, File::Path path, const pyramid::Layout& layout);

  // Returns whether stand-ins were dropped, so that what was drawn from them is out of date.
  bool begin_frame(const pp_frame& frame, int level);
  // How a final frame, which waits for its tiles, has fared.
  Outcome outcome() const { return outcome_; }

  // From any thread, during a frame.
  std::shared_ptr<const Tile> get(int level, int column, int row);

 private:
  struct Entry {
    uint64_t key;
    size_t bytes;
    std::shared_ptr<Tile> tile;
  };

  void fill(Tile& tile, int level, int column, int row);
  bool read(const pyramid::Slot& slot, int level, uint8_t* pixels);
  bool wait_for(const pyramid::Slot& slot, uint8_t* pixels);

  const pp_host& host_;
  const pyramid::Layout& layout_;
  TileFile file_;
  TileWatcher watcher_;

  std::mutex mutex_;
  std::list<Entry> entries_;  // most recently used first
  std::unordered_map<uint64_t, std::list<Entry>::iterator> by_key_;
  size_t bytes_ = 0, budget_ = 0;

  // Of the current frame.
  bool is_final_ = false;
  int level_ = 0;
  std::atomic<int64_t> reading_microseconds_ = 0;
  std::atomic<Outcome> outcome_ = Outcome::kDrawn;
};

}  // namespace pixelpane::image
