#pragma once

#include <optional>
#include <string>

#include "channel.h"
#include "write/edits.h"
#include "write/overlay.h"

namespace pixelpane {

// How an export is to be written. commands.h lists the request's fields.
struct Options {
  Options(const Request& request, Channel& channel);

  bool is_lossy() const { return format == "jpeg" || format == "webp"; }

  std::string format;
  std::optional<int> quality;
  bool strip, srgb;
  Edits edits;
  std::optional<Overlay> overlay;
};

}  // namespace pixelpane
