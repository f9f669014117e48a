#include "tile_cache.h"

#include <algorithm>
#include <cstring>

#include "backdrop.h"
#include "kernels.h"

namespace pixelpane::image {
namespace {

using pyramid::kTileSize;

// A frame reads up to four pixels for each that it draws, and half as many again around its edges.
constexpr size_t kTexelsPerPixel = 6;
constexpr size_t kMinBudget = 8 << 20, kMaxBudget = 160 << 20;

// Once a slow disk has taken this much of a frame, the rest is drawn from a sixteenth as many tiles, for now.
constexpr int64_t kReadingMicrosecondsPerFrame = 100'000;
constexpr int kLevelsSkippedWhenLate = 2;

// Fills `tile` from the quarter of `parent` that starts at (left, top), by linear interpolation.
void enlarge(const Tile& parent, int left, int top, int channels, Tile& tile) {
  const auto neighbour = [](int at, int fine, int size) { return std::clamp(at + (fine % 2 ? 1 : -1), 0, size - 1); };
  const int first = std::max(left - 1, 0) * channels;
  const int end = std::min(left + kTileSize / 2 + 1, parent.width) * channels;
  uint16_t blend[kTileSize * 4];
  uint8_t* out = tile.pixels.get();
  for (int y = 0; y < tile.height; ++y) {
    const uint8_t* nearer = &parent.pixels[(top + y / 2) * parent.width * channels];
    const uint8_t* farther = &parent.pixels[neighbour(top + y / 2, y, parent.height) * parent.width * channels];
    for (int i = first; i < end; ++i) blend[i] = uint16_t(3 * nearer[i] + farther[i]);
    for (int x = 0; x < tile.width; ++x) {
      const uint16_t* a = &blend[(left + x / 2) * channels];
      const uint16_t* b = &blend[neighbour(left + x / 2, x, parent.width) * channels];
      for (int c = 0; c < channels; ++c) *out++ = uint8_t((3 * a[c] + b[c] + 8) >> 4);
    }
  }
}

}  // namespace

TileCache::TileCache(const pp_host& host, File::Path path, const pyramid::Layout& layout)
    : host_(host), layout_(layout), file_(std::move(path)), watcher_(host, file_) {}

bool TileCache::begin_frame(const pp_frame& frame, int level) {
  is_final_ = frame.flags & PP_FRAME_FINAL;
  level_ = level;
  reading_microseconds_ = 0;
  budget_ =
      std::clamp(size_t(frame.width) * frame.height * kTexelsPerPixel * layout_.shape.channels, kMinBudget, kMaxBudget);
  const bool was_cut_short = outcome_.exchange(Outcome::kDrawn) != Outcome::kDrawn;
  if (!watcher_.take_arrival() && !is_final_ && !was_cut_short) return false;
  entries_.remove_if([this](const Entry& entry) {
    if (!entry.tile->is_stand_in) return false;
    bytes_ -= entry.bytes;
    by_key_.erase(entry.key);
    return true;
  });
  return true;
}

std::shared_ptr<const Tile> TileCache::get(int level, int column, int row) {
  const pyramid::Slot slot = layout_.levels[level].slot(column, row);
  std::shared_ptr<Tile> tile;
  {
    std::lock_guard lock(mutex_);
    if (const auto found = by_key_.find(slot.offset); found != by_key_.end()) {
      entries_.splice(entries_.begin(), entries_, found->second);
    } else {
      entries_.push_front({slot.offset, slot.bytes, std::make_shared<Tile>()});
      by_key_.emplace(slot.offset, entries_.begin());
      for (bytes_ += slot.bytes; bytes_ > budget_; entries_.pop_back()) {
        bytes_ -= entries_.back().bytes;
        by_key_.erase(entries_.back().key);
      }
    }
    tile = entries_.front().tile;
  }
  std::call_once(tile->filled, [&] { fill(*tile, level, column, row); });
  return tile;
}

void TileCache::fill(Tile& tile, int level, int column, int row) {
  const pyramid::Slot slot = layout_.levels[level].slot(column, row);
  const int channels = layout_.shape.channels;
  tile.width = slot.width;
  tile.height = slot.height;
  tile.pixels.reset(new uint8_t[slot.bytes + kOverread]);
  uint8_t* const pixels = tile.pixels.get();
  if (is_final_ ? wait_for(slot, pixels) : read(slot, level, pixels)) return;

  tile.is_stand_in = true;
  if (!is_final_) {
    watcher_.want(slot);
    const int draft = level - layout_.shape.draft_level;
    const bool has_draft = draft >= 0 && draft < std::ssize(layout_.draft);
    if (has_draft && file_.read(layout_.draft[draft].slot(column, row), pixels)) return;
    if (level + 1 < std::ssize(layout_.levels)) {
      const auto parent = get(level + 1, column / 2, row / 2);
      return enlarge(*parent, column % 2 * kTileSize / 2, row % 2 * kTileSize / 2, channels, tile);
    }
  }
  const uint32_t blank = outside_colour(PP_FORMAT_BYTE_RGBA_PRE);
  for (size_t at = 0; at < slot.bytes; at += channels) std::memcpy(pixels + at, &blank, channels);
}

bool TileCache::read(const pyramid::Slot& slot, int level, uint8_t* pixels) {
  using namespace std::chrono;
  const bool is_late = reading_microseconds_ > kReadingMicrosecondsPerFrame;
  if (is_late && level < level_ + kLevelsSkippedWhenLate) return false;
  const auto start = steady_clock::now();
  const bool is_read = file_.read(slot, pixels);
  reading_microseconds_ += duration_cast<microseconds>(steady_clock::now() - start).count();
  return is_read;
}

bool TileCache::wait_for(const pyramid::Slot& slot, uint8_t* pixels) {
  bool is_read = file_.read(slot, pixels);
  Patience patience(file_);
  while (!is_read && outcome_ == Outcome::kDrawn) {
    if (host_.is_stale(&host_)) {
      outcome_ = Outcome::kStale;
    } else if (patience.should_retry([&] { return is_read = file_.read(slot, pixels); })) {
      std::this_thread::sleep_for(Patience::kPollInterval);
    } else if (!is_read) {
      outcome_ = Outcome::kUnavailable;
    }
  }
  return is_read;
}

}  // namespace pixelpane::image
