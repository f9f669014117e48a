#pragma once

#include "core/render_loop.h"

namespace pixelpane {

// Carries an order out. `surface` is the one that a request draws into. Throws what the loop throws.
void obey(RenderLoop& loop, Order order, std::shared_ptr<Surface> surface);

}  // namespace pixelpane
