#include "tile_file.h"

#include <stdexcept>

#include "pyramid/seal.h"

namespace pixelpane::image {

TileFile::TileFile(File::Path path, uint64_t tiles_end) : path_(std::move(path)), tiles_end_(tiles_end) {
  refresh();  // A file that is gone is just one with no tiles, and is rebuilt like a damaged one.
}

int TileFile::read(const pyramid::Slot& slot, uint8_t* samples, int known_rows) const noexcept {
  try {
    const auto file = current();
    uint64_t seal = 0;
    if (!file || file->read(slot.seal_offset, &seal, sizeof seal) != sizeof seal) return 0;
    const int rows = pyramid::sealed_rows(seal);
    if (rows <= known_rows || rows > slot.height) return 0;
    const size_t bytes = slot.bytes / slot.height * rows;
    return file->read(slot.offset, samples, bytes) == bytes && pyramid::seal_of(slot, samples, rows) == seal ? rows : 0;
  } catch (const std::exception&) {
    return 0;
  }
}

std::shared_ptr<const std::vector<pyramid::Damage>> TileFile::damage() {
  constexpr uint64_t kMaxCount = 1 << 22;
  std::lock_guard lock(mutex_);
  try {
    const uint64_t size = file_ ? file_->size() : 0;
    const size_t count = std::min((size - std::min(size, tiles_end_)) / sizeof(pyramid::Damage), kMaxCount);
    if (damage_ && damage_->size() == count) return damage_;
    std::vector<pyramid::Damage> parts(count);
    if (count > 0) file_->read(tiles_end_, parts.data(), count * sizeof(pyramid::Damage));
    return damage_ = std::make_shared<const std::vector<pyramid::Damage>>(std::move(parts));
  } catch (const std::system_error&) {
    return std::make_shared<const std::vector<pyramid::Damage>>();
  }
}

bool TileFile::refresh() noexcept {
  try {
    std::lock_guard lock(mutex_);
    if (!file_ || !file_->is_at(path_)) file_ = std::make_shared<File>(File::for_reading(path_));
    return file_->is_locked_by_another();
  } catch (const std::exception&) {
    return false;
  }
}

void TileFile::report_damage() const noexcept {
  try {
    if (const auto file = current(); file && !file->is_at(path_)) return;  // the picture has been closed
    // A new file, because watchers are not told when an old one is opened.
    const File::Path report = File::Path(path_) += pyramid::kDamageSuffix;
    std::filesystem::remove(report);
    File::for_update(report);
  } catch (const std::exception&) {
    // A cache that cannot be written cannot be rebuilt either.
  }
}

std::shared_ptr<const File> TileFile::current() const {
  std::lock_guard lock(mutex_);
  return file_;
}

}  // namespace pixelpane::image
