#pragma once

#include "channel.h"

namespace pixelpane {

// Makes sure that `entry` is a complete pyramid of `page` of `input`.
// Events: info, building (only if there is work to do), ready (a whole view can be drawn), progress.
void build_pyramid(const Request& request, Channel& channel);

// Writes `page` of `input` to `output` in `format`, by way of `temporary`. Without an input it takes `width` by
// `height` pixels of premultiplied RGBA from standard input. Options: quality, srgb, strip, force. Events: progress.
void export_picture(const Request& request, Channel& channel);

}  // namespace pixelpane
