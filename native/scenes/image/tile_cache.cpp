#include "tile_cache.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "backdrop.h"
#include "kernels.h"

namespace pixelpane::image {
namespace {

using pyramid::kTileSize;
using pyramid::TileId;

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

// Stripes that no picture has, and that go on across tiles.
void hatch(Tile& tile, const pyramid::Damage& part, int channels) {
  constexpr uint8_t kColours[2][4] = {{0xe0, 0x20, 0xa0, 0xff}, {0x30, 0x08, 0x28, 0xff}};
  for (int y = part.top; y < part.bottom; ++y) {
    for (int x = part.left; x < part.right; ++x) {
      std::memcpy(&tile.pixels[(y * tile.width + x) * channels], kColours[(x + y) / 8 % 2], channels);
    }
  }
}

}  // namespace

TileCache::TileCache(const pp_host& host, const Source& source, const pyramid::Layout& layout)
    : host_(host),
      layout_(layout),
      channels_(shown_channels(layout.shape)),
      contrast_(layout.shape, source.contrast),
      file_(source.pyramid, layout.file_size),
      server_(source.tool, source.request, layout, source.served_levels),
      watcher_(host, file_, server_) {}

void TileCache::set_contrast(std::string_view text) {
  contrast_ = Contrast(layout_.shape, text);
  tiles_.remove_if([](const Tile&) { return true; });
}

void TileCache::begin_frame(const pp_frame& frame, int level) {
  is_final_ = frame.flags & PP_FRAME_FINAL;
  reading_microseconds_ = 0;
  const size_t texels = size_t(frame.width) * frame.height * kTexelsPerPixel;
  tiles_.set_budget(std::clamp(texels * channels_, kMinBudget, kMaxBudget));
  // With whole tiles all round, and no upper limit on screen, where a frame that drops its own would never be sharp.
  const size_t rim = size_t(frame.width + frame.height + 2 * kTileSize) * 6 * kTileSize;
  server_.set_budget(is_final_ ? kMinBudget : (texels + rim) * layout_.shape.pixel_bytes());

  const bool was_cut_short = outcome_.exchange(Outcome::kDrawn) != Outcome::kDrawn;
  const bool is_new_level = std::exchange(level_, level) != level;
  if (frame.flags & PP_FRAME_STRIP) return;  // What has arrived is for the whole frame that it has asked for.
  // Stand-ins that are made anew order their tiles anew, so what has left the view is never decoded.
  if (!watcher_.take_arrival() && !is_final_ && !was_cut_short && !is_new_level && !server_.serves({level, 0, 0})) {
    return;
  }
  watcher_.forget();
  tiles_.remove_if([](const Tile& tile) { return tile.is_stand_in; });
}

std::shared_ptr<const Tile> TileCache::get(TileId id) {
  std::shared_ptr<Tile> tile;
  {
    std::lock_guard lock(mutex_);
    if (!(tile = tiles_.find(id.key()))) {
      const pyramid::Slot slot = layout_.slot(id);
      tiles_.add(id.key(), tile = std::make_shared<Tile>(), size_t(slot.width) * slot.height * channels_);
    }
  }
  std::call_once(tile->filled, [&] { fill(*tile, id); });
  if (is_final_ && tile->is_damaged) outcome_ = Outcome::kUnavailable;
  return tile;
}

void TileCache::fill(Tile& tile, TileId id) {
  const pyramid::Slot slot = layout_.slot(id);
  tile.width = slot.width;
  tile.height = slot.height;
  tile.pixels.reset(new uint8_t[size_t(slot.width) * slot.height * channels_ + kOverread]);
  const bool is_stored = layout_.levels[id.level].is_stored();
  int rows = is_stored ? fill_from_file(tile, id, slot, false) : fill_from_server(tile, id);
  if (rows == slot.height) return;

  tile.is_stand_in = true;
  if (is_stored && !is_final_) {
    watcher_.watch(slot, rows);
    // A level that is still being built is served meanwhile, with a plainer filter.
    if (server_.serves(id)) rows = std::max(rows, fill_from_server(tile, id));
  }
  if (rows < slot.height) stand_in(tile, id, rows);
}

int TileCache::fill_from_file(Tile& tile, TileId id, const pyramid::Slot& slot, bool is_draft) {
  const std::unique_ptr<uint8_t[]> apart(contrast_.is_identity() ? nullptr : new uint8_t[slot.bytes]);
  uint8_t* const samples = apart ? apart.get() : tile.pixels.get();
  const int rows = is_draft    ? file_.read(slot, samples)
                   : is_final_ ? wait_for(slot, samples)
                               : read(slot, id.level, samples);
  if (apart) contrast_.apply(samples, tile.pixels.get(), size_t(slot.width) * rows);
  if (rows > 0) mark(tile, id, *file_.damage(), rows);
  return rows;
}

int TileCache::fill_from_server(Tile& tile, TileId id) {
  if (is_final_ && host_.is_stale(&host_)) outcome_ = Outcome::kStale;
  const auto served = is_final_ && outcome_ == Outcome::kDrawn ? server_.fetch(id) : server_.find(id);
  if (!served && !is_final_ && id.level == level_) watcher_.order(id);
  if (!served) return 0;
  if (contrast_.is_identity()) {
    std::ranges::copy(served->samples, tile.pixels.get());
  } else {
    contrast_.apply(served->samples.data(), tile.pixels.get(), size_t(tile.width) * tile.height);
  }
  mark(tile, id, served->damage, tile.height);
  return tile.height;
}

void TileCache::stand_in(Tile& tile, TileId id, int from_row) {
  const int draft = id.level - layout_.shape.draft_level;
  if (!is_final_ && from_row == 0 && draft >= 0 && draft < std::ssize(layout_.draft)) {
    from_row = fill_from_file(tile, id, layout_.draft[draft].slot(id.column, id.row), true);
    if (from_row == tile.height) return;
  }
  // Rows reach a level before any coarser one, so below those that are there, no other has more.
  if (!is_final_ && from_row == 0 && id.level + 1 < std::ssize(layout_.levels)) {
    const auto parent = get({id.level + 1, id.column / 2, id.row / 2});
    if (!parent->is_blank) {
      return enlarge(*parent, id.column % 2 * kTileSize / 2, id.row % 2 * kTileSize / 2, channels_, tile);
    }
  }
  tile.is_blank = from_row == 0;
  const uint32_t blank = outside_colour(PP_FORMAT_BYTE_RGBA_PRE);
  uint8_t* const end = &tile.pixels[tile.height * tile.width * channels_];
  for (uint8_t* at = &tile.pixels[from_row * tile.width * channels_]; at < end; at += channels_) {
    std::memcpy(at, &blank, sizeof blank);
  }
}

void TileCache::mark(Tile& tile, TileId id, std::span<const pyramid::Damage> damage, int rows) {
  for (const pyramid::Damage& whole : damage) {
    pyramid::Damage part = whole.within(id);
    part.right = std::min(part.right, tile.width);
    part.bottom = std::min(part.bottom, rows);
    if (part.is_empty()) continue;
    hatch(tile, part, channels_);
    has_met_damage_ = tile.is_damaged = true;
  }
}

int TileCache::read(const pyramid::Slot& slot, int level, uint8_t* samples) {
  using namespace std::chrono;
  const bool is_late = reading_microseconds_ > kReadingMicrosecondsPerFrame;
  if (is_late && level < level_ + kLevelsSkippedWhenLate) return 0;
  const auto start = steady_clock::now();
  const int rows = file_.read(slot, samples);
  reading_microseconds_ += duration_cast<microseconds>(steady_clock::now() - start).count();
  return rows;
}

int TileCache::wait_for(const pyramid::Slot& slot, uint8_t* samples) {
  const auto read_whole = [&] { return file_.read(slot, samples, slot.height - 1) > 0; };
  bool is_read = read_whole();
  Patience patience(file_);
  while (!is_read && outcome_ == Outcome::kDrawn) {
    if (host_.is_stale(&host_)) {
      outcome_ = Outcome::kStale;
    } else if (patience.should_retry([&] { return is_read = read_whole(); })) {
      std::this_thread::sleep_for(Patience::kPollInterval);
    } else if (!is_read) {
      outcome_ = Outcome::kUnavailable;
    }
  }
  return is_read ? slot.height : 0;
}

}  // namespace pixelpane::image
