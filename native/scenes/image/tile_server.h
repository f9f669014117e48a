#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "pyramid/child.h"
#include "pyramid/layout.h"
#include "pyramid/recently_used.h"

namespace pixelpane::image {

// Gets tiles straight from the picture's own file, by way of a picture tool that starts when it is first needed.
// For any thread.
class TileServer {
 public:
  struct Tile {
    std::vector<uint8_t> samples;
    std::vector<pyramid::Damage> damage;
  };

  // `request` is what the tool is told first.
  TileServer(std::filesystem::path tool, std::string request, const pyramid::Layout& layout, int levels);

  bool serves(pyramid::TileId id) const { return id.level < levels_; }
  // Must hold all that one frame shows.
  void set_budget(size_t bytes);

  // Null unless it has been fetched lately.
  std::shared_ptr<const Tile> find(pyramid::TileId id);
  // Waits for the tool, which decodes them side by side. A tile that ends it twice counts as damaged all over.
  std::shared_ptr<const Tile> fetch(pyramid::TileId id);
  void fetch(std::span<const pyramid::TileId> ids);

  // Makes every fetch, now or later, return at once.
  void stop();

 private:
  std::shared_ptr<const Tile> ask(std::vector<pyramid::TileId> ids);
  std::shared_ptr<const Tile> keep(pyramid::TileId id, Tile tile);

  const std::filesystem::path tool_;
  const std::string request_;
  const pyramid::Layout& layout_;
  const int levels_;

  std::mutex talking_;
  std::mutex mutex_;  // for the rest
  std::shared_ptr<Child> child_;
  RecentlyUsed<const Tile> tiles_;
  bool is_stopped_ = false;
};

}  // namespace pixelpane::image
