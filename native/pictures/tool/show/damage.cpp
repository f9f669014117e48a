#include "show/damage.h"

#include <cstring>

namespace pixelpane {

void DamageLog::add(const pyramid::Damage& part, const Failure& cause) {
  std::lock_guard lock(mutex_);
  if (!first_cause_) first_cause_ = cause;
  if (parts_.insert(part).second && on_new_) on_new_(part);
}

std::optional<Failure> DamageLog::first_cause() const {
  std::lock_guard lock(mutex_);
  return first_cause_;
}

std::vector<pyramid::Damage> DamageLog::touching(pyramid::TileId id) const {
  std::lock_guard lock(mutex_);
  std::vector<pyramid::Damage> found;
  std::ranges::copy_if(parts_, std::back_inserter(found),
                       [&](const auto& part) { return !part.within(id).is_empty(); });
  return found;
}

double DamageLog::pixels() const {
  std::lock_guard lock(mutex_);
  double sum = 0;
  for (const auto& [left, top, right, bottom] : parts_) sum += double(right - left) * (bottom - top);
  return sum;
}

VImage forgiving(const VImage& samples, const Level& level,
                 std::function<void(const VipsRect&, const Failure&)> report) {
  const Form form = Form::of(samples);
  // The top of a block may be there without the rest.
  const int width = level.block_width, height = std::min(level.block_height, 8);
  return generated(form, [=](const VipsRect& area, Rows out) {
    const auto attempt = [&](const VipsRect& part) -> std::optional<Failure> {
      const Rows to{out[part.top - area.top] + (part.left - area.left) * form.pixel_bytes(), out.stride};
      try {
        return read_area(samples, part, to), std::nullopt;
      } catch (const Failure& failure) {
        for (int y = 0; y < part.height; ++y) std::memset(to[y], 0, part.width * form.pixel_bytes());
        return failure;
      }
    };
    const auto cause = attempt(area);
    if (!cause) return;

    const int right = area.left + area.width, bottom = area.top + area.height;
    std::vector<VipsRect> failed;
    for (int top = area.top, next; top < bottom; top = next) {
      next = std::min(bottom, (top / height + 1) * height);
      for (int left = area.left, end; left < right; left = end) {
        end = std::min(right, (left / width + 1) * width);
        if (!attempt({left, top, end - left, next - top})) continue;
        const bool is_run =
            !failed.empty() && failed.back().top == top && failed.back().left + failed.back().width == left;
        if (!is_run) failed.push_back({left, top, 0, next - top});
        failed.back().width += end - left;
      }
    }
    for (const VipsRect& part : failed) report(part, *cause);
  });
}

}  // namespace pixelpane
