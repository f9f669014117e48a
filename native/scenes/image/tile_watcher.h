#pragma once

#include <pixelpane.h>

#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

#include "tile_file.h"

namespace pixelpane::image {

// Asks for a frame when a tile that an earlier frame missed can be read. With none missing, its thread sleeps.
class TileWatcher {
 public:
  TileWatcher(const pp_host& host, TileFile& file);
  ~TileWatcher();

  void want(const pyramid::Slot& slot);

  // Whether tiles have arrived since the last call. If so, all wishes are forgotten: the redraw makes them anew.
  bool take_arrival();

 private:
  void run();
  bool look(std::unique_lock<std::mutex>& lock);

  const pp_host& host_;
  TileFile& file_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::map<uint64_t, pyramid::Slot> wanted_;  // by offset
  bool has_new_wish_ = false, has_arrival_ = false;
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

}  // namespace pixelpane::image
