#include "tile_watcher.h"

#include <optional>
#include <utility>
#include <vector>

namespace pixelpane::image {
namespace {

// Enough to keep the tool's threads busy, and few enough to be done soon when the view has moved on.
constexpr size_t kBatchSize = 12;
// Each frame in between takes the processor from the tiles that are still to come.
constexpr std::chrono::milliseconds kShowProgressAfter{100};
// Tiles that have outlasted the patience may still be rebuilt, from a disk that was asleep.
constexpr std::chrono::seconds kOverduePollInterval{1};

}  // namespace

TileWatcher::TileWatcher(const pp_host& host, TileFile& file, TileServer& server)
    : host_(host), file_(file), server_(server), thread_([this] { run(); }) {}

TileWatcher::~TileWatcher() {
  {
    std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  server_.stop();
  wake_.notify_one();
  thread_.join();
}

void TileWatcher::watch(const pyramid::Slot& slot, int rows) {
  std::lock_guard lock(mutex_);
  watched_.emplace(slot.offset, Watched{slot, rows});
  has_new_wish_ = true;
  wake_.notify_one();  // Also if it had one: it sleeps on that until the last arrival is taken.
}

void TileWatcher::order(pyramid::TileId id) {
  std::lock_guard lock(mutex_);
  if (std::ranges::count(orders_, id) == 0) orders_.push_back(id);
  wake_.notify_one();
}

bool TileWatcher::take_arrival() {
  std::lock_guard lock(mutex_);
  return std::exchange(has_arrival_, false);
}

void TileWatcher::forget() {
  std::lock_guard lock(mutex_);
  watched_.clear();
  orders_.clear();
}

void TileWatcher::run() {
  std::unique_lock lock(mutex_);
  const auto is_called = [this] { return is_stopping_ || !orders_.empty(); };
  const auto has_work = [&] { return is_called() || (has_new_wish_ && !has_arrival_); };
  for (std::optional<Patience> patience; !is_stopping_;) {
    if (patience) {
      wake_.wait_for(lock, Patience::kPollInterval, is_called);
    } else {
      while (!has_arrival_ && !watched_.empty() && !wake_.wait_for(lock, kOverduePollInterval, has_work)) {
        file_.refresh();
        look(lock);
      }
      wake_.wait(lock, has_work);
    }
    if (is_called()) {
      fetch(lock);
    } else if (!patience) {
      patience.emplace(file_);
    } else {
      has_new_wish_ = false;
      if (!patience->should_retry([&] { return look(lock); })) patience.reset();
    }
  }
}

void TileWatcher::fetch(std::unique_lock<std::mutex>& lock) {
  const auto until = std::chrono::steady_clock::now() + kShowProgressAfter;
  while (!orders_.empty() && !is_stopping_ && std::chrono::steady_clock::now() < until) {
    const std::vector<pyramid::TileId> batch(orders_.begin(), orders_.begin() + std::min(kBatchSize, orders_.size()));
    orders_.erase(orders_.begin(), orders_.begin() + batch.size());
    lock.unlock();
    server_.fetch(batch);
    lock.lock();
  }
  announce();
}

// Reads all the wanted tiles and not just one, which on a slow disk also fetches them ahead of the frame.
bool TileWatcher::look(std::unique_lock<std::mutex>& lock) {
  const auto watched = watched_;
  if (watched.empty()) return true;
  lock.unlock();
  std::vector<uint8_t> samples;
  bool is_found = false;
  for (const auto& [offset, tile] : watched) {
    samples.resize(tile.slot.bytes);
    is_found |= !is_stopping_ && file_.read(tile.slot, samples.data(), tile.rows) > 0;
  }
  lock.lock();
  if (is_found) announce();
  return is_found;
}

void TileWatcher::announce() {
  has_arrival_ = true;
  if (!is_stopping_) host_.request_frame(&host_);
}

}  // namespace pixelpane::image
