#pragma once

#include <pixelpane.h>

#include <cstdint>
#include <optional>
#include <vector>

// How a pan reuses a picture without moving it. common/scroll.ts is the page's side.
//
// A whole frame starts a *plane*, an endless grid of pixels in which it lies at (0, 0). Frames that are only a pan away
// are windows onto the same plane, at their *scroll*. A buffer wraps round in both directions: it keeps the plane's
// pixel (x, y) at (x mod width, y mod height), so the strips that come into view take the place of those that leave.
// Whoever holds any frame of a plane can thus tell from the two scrolls what it lacks, however many were skipped.
namespace pixelpane {

struct Scroll {
  int32_t x = 0, y = 0;
  bool operator==(const Scroll&) const = default;
};

// Where the corner of `frame` lies in the plane that `plane` started, if that is at whole pixels. Both have the same
// zoom and rotation.
std::optional<Scroll> scroll_between(const pp_transform& plane, const pp_transform& frame);

// The parts of the frame at `to` that the one at `from` does not show: two at most, which do not overlap.
std::vector<pp_rect> uncovered(int32_t width, int32_t height, Scroll from, Scroll to);

// A rectangle of a frame that does not wrap, and where a buffer keeps it.
struct Piece {
  pp_rect rect;
  int32_t stored_x, stored_y;
};
std::vector<Piece> pieces_of(pp_rect rect, int32_t width, int32_t height, Scroll scroll);

}  // namespace pixelpane
