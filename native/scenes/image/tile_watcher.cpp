#include "tile_watcher.h"

#include <vector>

namespace pixelpane::image {

TileWatcher::TileWatcher(const pp_host& host, TileFile& file) : host_(host), file_(file), thread_([this] { run(); }) {}

TileWatcher::~TileWatcher() {
  {
    std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void TileWatcher::want(const pyramid::Slot& slot) {
  std::lock_guard lock(mutex_);
  wanted_.emplace(slot.offset, slot);
  if (!std::exchange(has_new_wish_, true)) wake_.notify_one();
}

bool TileWatcher::take_arrival() {
  std::lock_guard lock(mutex_);
  if (has_arrival_) wanted_.clear();
  return std::exchange(has_arrival_, false);
}

void TileWatcher::run() {
  std::unique_lock lock(mutex_);
  while (!is_stopping_) {
    wake_.wait(lock, [this] { return is_stopping_ || (has_new_wish_ && !has_arrival_); });
    Patience patience(file_);
    while (!wake_.wait_for(lock, Patience::kPollInterval, [this] { return is_stopping_.load(); })) {
      has_new_wish_ = false;
      if (!patience.should_retry([&] { return look(lock); })) break;
    }
  }
}

// Reads all the wanted tiles and not just one, which on a slow disk also fetches them ahead of the frame.
bool TileWatcher::look(std::unique_lock<std::mutex>& lock) {
  const auto wanted = wanted_;
  if (wanted.empty()) return true;
  lock.unlock();
  std::vector<uint8_t> pixels(pyramid::kTileSize * pyramid::kTileSize * 4);
  bool is_found = false;
  for (const auto& [offset, slot] : wanted) is_found |= !is_stopping_ && file_.read(slot, pixels.data());
  lock.lock();
  if (is_found) {
    has_arrival_ = true;
    host_.request_frame(&host_);
  }
  return is_found;
}

}  // namespace pixelpane::image
