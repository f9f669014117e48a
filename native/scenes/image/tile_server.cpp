#include "tile_server.h"

#include <stdexcept>

namespace pixelpane::image {

using pyramid::TileId;

TileServer::TileServer(std::filesystem::path tool, std::string request, const pyramid::Layout& layout, int levels)
    : tool_(std::move(tool)), request_(std::move(request)), layout_(layout), levels_(levels) {}

void TileServer::set_budget(size_t bytes) {
  std::lock_guard lock(mutex_);
  tiles_.set_budget(bytes);
}

std::shared_ptr<const TileServer::Tile> TileServer::find(TileId id) {
  std::lock_guard lock(mutex_);
  return tiles_.find(id.key());
}

std::shared_ptr<const TileServer::Tile> TileServer::fetch(TileId id) {
  for (int attempt = 0; attempt < 2; ++attempt) {
    if (auto tile = find(id); tile || (tile = ask({id}))) return tile;
  }
  const int side = pyramid::kTileSize << id.level;
  return keep(id, {std::vector<uint8_t>(layout_.slot(id).bytes),
                   {{id.column * side, id.row * side, (id.column + 1) * side, (id.row + 1) * side}}});
}

void TileServer::fetch(std::span<const TileId> ids) {
  std::vector<TileId> missing;
  std::ranges::copy_if(ids, std::back_inserter(missing), [this](TileId id) { return !find(id); });
  if (missing.empty() || ask(missing)) return;
  for (TileId id : missing) fetch(id);
}

void TileServer::stop() {
  std::lock_guard lock(mutex_);
  is_stopped_ = true;
  if (child_) child_->kill();
}

// Returns the last to arrive, or null if not all did. The tool has read a stranger's file, so its word is checked.
std::shared_ptr<const TileServer::Tile> TileServer::ask(std::vector<TileId> ids) {
  constexpr uint32_t kMaxDamage = 1 << 20;
  std::lock_guard talking(talking_);
  try {
    std::unique_lock lock(mutex_);
    if (is_stopped_) return nullptr;
    const bool is_new = !child_;
    if (is_new) child_ = std::make_shared<Child>(tool_, "tiles");
    const auto child = child_;
    lock.unlock();

    if (is_new) child->write(request_.data(), request_.size());
    child->write(ids.data(), ids.size() * sizeof(TileId));
    std::shared_ptr<const Tile> last;
    while (!ids.empty()) {
      pyramid::ServedTile head;
      child->read(&head, sizeof head);
      if (!std::erase(ids, head.id) || head.bytes != layout_.slot(head.id).bytes || head.damage_count > kMaxDamage) {
        throw std::runtime_error("not the tile that was asked for");
      }
      Tile tile{std::vector<uint8_t>(head.bytes), std::vector<pyramid::Damage>(head.damage_count)};
      child->read(tile.samples.data(), tile.samples.size());
      child->read(tile.damage.data(), tile.damage.size() * sizeof(pyramid::Damage));
      last = keep(head.id, std::move(tile));
    }
    return last;
  } catch (const std::exception&) {
    std::lock_guard lock(mutex_);
    child_.reset();
    return nullptr;
  }
}

std::shared_ptr<const TileServer::Tile> TileServer::keep(TileId id, Tile tile) {
  const auto kept = std::make_shared<const Tile>(std::move(tile));
  std::lock_guard lock(mutex_);
  tiles_.add(id.key(), kept, kept->samples.size());
  return kept;
}

}  // namespace pixelpane::image
