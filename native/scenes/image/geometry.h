#pragma once

#include <pixelpane.h>

#include <algorithm>

namespace pixelpane::image {

// In world units. A sample that falls exactly between two pixels would go either way with the rounding errors, and so
// double some columns and drop others. This is far above those errors and far below anything visible.
constexpr double kTieBreak = 1e-7;

inline pp_point map(const pp_transform& t, double x, double y) {
  return {t.origin.x + x * t.right.x + y * t.down.x, t.origin.y + x * t.right.y + y * t.down.y};
}

// The inverse of map, for axes that are at right angles and equally long.
inline pp_point unmap(const pp_transform& t, pp_point point) {
  const double x = point.x - t.origin.x, y = point.y - t.origin.y;
  const double squared = t.right.x * t.right.x + t.right.y * t.right.y;
  return {(x * t.right.x + y * t.right.y) / squared, (x * t.down.x + y * t.down.y) / squared};
}

struct Bounds {
  double left, top, right, bottom;

  bool contains(pp_point p) const { return p.x >= left && p.x < right && p.y >= top && p.y < bottom; }
  bool contains(const Bounds& b) const {
    return contains(pp_point{b.left, b.top}) && contains(pp_point{b.right, b.bottom});
  }
  bool touches(const Bounds& b) const { return b.right >= left && b.left < right && b.bottom >= top && b.top < bottom; }
};

// The bounds of the centres of a rectangle's pixels.
inline Bounds map_centres(const pp_transform& t, pp_rect rect) {
  const double left = rect.x + 0.5, top = rect.y + 0.5, right = left + rect.width - 1, bottom = top + rect.height - 1;
  const pp_point a = map(t, left, top), b = map(t, right, top), c = map(t, left, bottom), d = map(t, right, bottom);
  return {std::min({a.x, b.x, c.x, d.x}), std::min({a.y, b.y, c.y, d.y}), std::max({a.x, b.x, c.x, d.x}),
          std::max({a.y, b.y, c.y, d.y})};
}

inline bool is_transposed(int orientation) { return orientation >= 5; }

// Extends a map to the upright picture into one to its pixels as stored, `width` by `height` with an EXIF orientation.
inline pp_transform to_stored(pp_transform t, int orientation, int width, int height) {
  const bool flips_x = orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8;
  const bool flips_y = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  for (pp_point* p : {&t.origin, &t.right, &t.down}) {
    if (is_transposed(orientation)) std::swap(p->x, p->y);
    if (flips_x) p->x = -p->x;
    if (flips_y) p->y = -p->y;
  }
  if (flips_x) t.origin.x += width;
  if (flips_y) t.origin.y += height;
  return t;
}

}  // namespace pixelpane::image
