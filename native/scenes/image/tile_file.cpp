#include "tile_file.h"

#include <stdexcept>

#include "pyramid/checksum.h"

namespace pixelpane::image {

TileFile::TileFile(File::Path path) : path_(std::move(path)) {
  refresh();  // A file that is gone is just one with no tiles, and is rebuilt like a damaged one.
}

bool TileFile::read(const pyramid::Slot& slot, uint8_t* pixels) const noexcept {
  try {
    const auto file = current();
    uint64_t expected = 0;
    return file && file->read(slot.checksum_offset, &expected, sizeof expected) == sizeof expected && expected != 0 &&
           file->read(slot.offset, pixels, slot.bytes) == slot.bytes && pyramid::checksum(slot, pixels) == expected;
  } catch (const std::exception&) {
    return false;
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
