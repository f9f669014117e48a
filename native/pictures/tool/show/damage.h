#pragma once

#include <mutex>
#include <set>

#include "pyramid/layout.h"
#include "read/page.h"

namespace pixelpane {

// The parts of a picture that could not be decoded, and why. For any thread.
class DamageLog {
 public:
  // `on_new` is called for one part at a time.
  explicit DamageLog(std::function<void(const pyramid::Damage&)> on_new = {}) : on_new_(std::move(on_new)) {}

  void add(const pyramid::Damage& part, const Failure& cause);

  std::optional<Failure> first_cause() const;
  std::vector<pyramid::Damage> touching(pyramid::TileId id) const;
  double pixels() const;

 private:
  const std::function<void(const pyramid::Damage&)> on_new_;
  mutable std::mutex mutex_;
  std::set<pyramid::Damage> parts_;
  std::optional<Failure> first_cause_;
};

// The samples of a level that can be read in any order, with zeros for those that fail, of which `report` is told.
VImage forgiving(const VImage& samples, const Level& level,
                 std::function<void(const VipsRect&, const Failure&)> report);

}  // namespace pixelpane
