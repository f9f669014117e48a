#pragma once

#include <chrono>
#include <memory>
#include <mutex>

#include "pyramid/file.h"
#include "pyramid/layout.h"

namespace pixelpane::image {

// Reads tiles from a pyramid file, from any thread. Another process may be writing the file, and anything may have
// happened to it. So it is read and never mapped, nothing in it decides a size or an offset, and every tile is checked.
class TileFile {
 public:
  // `tiles_end` is where the list of damage starts.
  TileFile(File::Path path, uint64_t tiles_end);

  // Returns how many of the tile's rows are there and sound, or 0 unless that is more than `known_rows`.
  int read(const pyramid::Slot& slot, uint8_t* samples, int known_rows = 0) const noexcept;

  // What the builder could not decode of the picture. Covers every tile that was read before the call.
  std::shared_ptr<const std::vector<pyramid::Damage>> damage();

  // Follows the path to a file that has replaced the open one, and says whether a builder is at work on it.
  bool refresh() noexcept;

  // Asks whoever owns the cache to rebuild the file.
  void report_damage() const noexcept;

 private:
  std::shared_ptr<const File> current() const;

  const File::Path path_;
  const uint64_t tiles_end_;
  mutable std::mutex mutex_;
  std::shared_ptr<const File> file_;
  std::shared_ptr<const std::vector<pyramid::Damage>> damage_;
};

// Decides how long missing tiles are worth waiting for: while a builder is at work, and for a moment after reporting
// that none is.
class Patience {
 public:
  static constexpr std::chrono::milliseconds kPollInterval{25};

  explicit Patience(TileFile& file) : file_(file) {}

  // Calls `look`, which says whether it found its tiles. Returns whether to look again.
  template <class Look>
  bool should_retry(Look look) {
    // In this order, a builder that finishes in between is not taken for damage.
    const bool is_building = file_.refresh();
    if (look()) return false;
    if (is_building) {
      polls_without_builder_ = 0;
    } else if (polls_without_builder_++ == 0) {
      file_.report_damage();
    }
    return polls_without_builder_ * kPollInterval < kRebuildStartsWithin;
  }

 private:
  static constexpr std::chrono::seconds kRebuildStartsWithin{3};

  TileFile& file_;
  int polls_without_builder_ = 0;
};

}  // namespace pixelpane::image
