#pragma once

#include <pixelpane.h>

#include <atomic>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>

#include "tile_file.h"
#include "tile_server.h"

namespace pixelpane::image {

// Gets or waits for the tiles that frames have missed, and then asks for a frame. With none missing, its thread sleeps.
class TileWatcher {
 public:
  TileWatcher(const pp_host& host, TileFile& file, TileServer& server);
  ~TileWatcher();

  // Waits until the file has more of it than `rows`.
  void watch(const pyramid::Slot& slot, int rows);
  void order(pyramid::TileId id);

  // Whether tiles have arrived since the last call.
  bool take_arrival();
  // For a frame that draws everything, and so makes anew the wishes that still hold.
  void forget();

 private:
  struct Watched {
    pyramid::Slot slot;
    int rows;
  };

  void run();
  void fetch(std::unique_lock<std::mutex>& lock);
  bool look(std::unique_lock<std::mutex>& lock);
  void announce();

  const pp_host& host_;
  TileFile& file_;
  TileServer& server_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::map<uint64_t, Watched> watched_;  // by offset
  std::vector<pyramid::TileId> orders_;
  bool has_new_wish_ = false, has_arrival_ = false;
  std::atomic<bool> is_stopping_ = false;
  std::thread thread_;
};

}  // namespace pixelpane::image
