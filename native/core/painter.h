#pragma once

#include <chrono>

#include "core/render_loop.h"
#include "core/renderer_instance.h"

namespace pixelpane {

// Whether both requests show the same part of the world in the same pixels.
bool same_view(const FrameRequest& a, const FrameRequest& b);

// Turns a request into a call of the renderer and a published frame. For use on the render thread.
class Painter {
 public:
  explicit Painter(RendererInstance& renderer) : renderer_(renderer) {}

  // False if the renderer abandoned the frame. Throws if it failed.
  bool paint(const FrameRequest& request, int buffer);

 private:
  RendererInstance& renderer_;
  const std::chrono::steady_clock::time_point created_ = std::chrono::steady_clock::now();
  uint64_t frames_ = 0;
  DamageHistory history_;
  FrameRequest last_;                    // of the last finished frame, without its surface
  std::weak_ptr<Surface> last_surface_;  // empty while the buffers' contents cannot be relied on
};

}  // namespace pixelpane
