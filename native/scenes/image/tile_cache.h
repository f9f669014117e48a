#pragma once

#include <pixelpane.h>

#include <atomic>
#include <memory>
#include <mutex>

#include "contrast.h"
#include "source.h"
#include "tile_watcher.h"

namespace pixelpane::image {

struct Tile {
  int width = 0, height = 0;
  std::unique_ptr<uint8_t[]> pixels;  // tight rows of shown_channels, and then kOverread spare bytes
  bool is_stand_in = false;
  bool is_blank = false;  // a stand-in with nothing to show
  bool is_damaged = false;
  std::once_flag filled;
};

// The tiles that frames have lately used, in the colours of the screen. There is always a tile to draw: for what
// cannot be read yet, the draft or an enlarged coarser tile stands in until it can.
class TileCache {
 public:
  enum class Outcome { kDrawn, kStale, kUnavailable };

  TileCache(const pp_host& host, const Source& source, const pyramid::Layout& layout);

  // Between frames.
  void set_contrast(std::string_view text);
  void begin_frame(const pp_frame& frame, int level);

  // How a final frame, which waits for its tiles, has fared.
  Outcome outcome() const { return outcome_; }
  // Whether any frame has had to mark pixels that could not be decoded.
  bool has_met_damage() const { return has_met_damage_; }

  // From any thread, during a frame.
  std::shared_ptr<const Tile> get(pyramid::TileId id);

 private:
  void fill(Tile& tile, pyramid::TileId id);
  // These two write the tile's top rows, and return how many.
  int fill_from_file(Tile& tile, pyramid::TileId id, const pyramid::Slot& slot, bool is_draft);
  int fill_from_server(Tile& tile, pyramid::TileId id);
  void stand_in(Tile& tile, pyramid::TileId id, int from_row);
  void mark(Tile& tile, pyramid::TileId id, std::span<const pyramid::Damage> damage, int rows);
  int read(const pyramid::Slot& slot, int level, uint8_t* samples);
  int wait_for(const pyramid::Slot& slot, uint8_t* samples);

  const pp_host& host_;
  const pyramid::Layout& layout_;
  const int channels_;
  Contrast contrast_;
  TileFile file_;
  TileServer server_;
  TileWatcher watcher_;

  std::mutex mutex_;
  RecentlyUsed<Tile> tiles_;
  std::atomic<bool> has_met_damage_ = false;

  // Of the current frame.
  bool is_final_ = false;
  int level_ = 0;
  std::atomic<int64_t> reading_microseconds_ = 0;
  std::atomic<Outcome> outcome_ = Outcome::kDrawn;
};

}  // namespace pixelpane::image
