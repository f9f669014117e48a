#include "core/painter.h"

#include <utility>

namespace pixelpane {
namespace {

using Clock = std::chrono::steady_clock;

double milliseconds(Clock::time_point time) {
  return std::chrono::duration<double, std::milli>(time.time_since_epoch()).count();
}

}  // namespace

bool same_view(const FrameRequest& a, const FrameRequest& b) {
  return a.width == b.width && a.height == b.height && a.scale == b.scale && a.view.x == b.view.x &&
         a.view.y == b.view.y && a.view.zoom == b.view.zoom && a.view.rotation == b.view.rotation;
}

bool Painter::paint(const FrameRequest& request, int buffer) {
  Surface& surface = *request.surface;
  const pp_rect all{0, 0, request.width, request.height};
  const auto started = Clock::now();

  // Only a finished frame sets last_surface_ again. After one that is abandoned or fails, nobody knows what the
  // renderer changed, so the next starts afresh.
  const bool continues = std::exchange(last_surface_, {}).lock() == request.surface && !request.redraw_all &&
                         request.width == last_.width && request.height == last_.height;
  if (!continues) history_.forget();
  const DamageHistory::Lag lag = history_.lag(buffer);

  pp_frame frame{};
  frame.size = sizeof frame;
  if (!same_view(request, last_)) frame.flags |= PP_FRAME_VIEW_CHANGED;
  if (request.is_final) frame.flags |= PP_FRAME_FINAL;
  frame.pixels = surface.segment->data() + surface.layout.offset_of(buffer);
  frame.width = request.width;
  frame.height = request.height;
  frame.stride = surface.layout.stride();
  frame.format = surface.format;
  frame.view = request.view;
  frame.to_world = request.to_world;
  frame.scale = request.scale;
  frame.time = std::chrono::duration<double>(started - created_).count();
  frame.number = frames_ + 1;
  frame.buffer_age = lag.age;
  frame.outdated = lag.age > 0 ? lag.outdated : all;
  frame.dirty = all;
  if (!renderer_.render(frame)) return false;

  const pp_rect dirty = continues ? clipped(frame.dirty, request.width, request.height) : all;
  history_.record(buffer, dirty);
  last_ = request;
  last_surface_ = std::exchange(last_.surface, {});

  FrameRecord record{};
  record.number = static_cast<double>(++frames_);
  record.serial = request.serial;
  record.width = request.width;
  record.height = request.height;
  record.view_x = request.view.x;
  record.view_y = request.view.y;
  record.zoom = request.view.zoom;
  record.rotation = request.view.rotation;
  record.started_ms = milliseconds(started);
  record.finished_ms = milliseconds(Clock::now());
  surface.chain.publish(buffer, record, dirty);
  return true;
}

}  // namespace pixelpane
