#pragma once

#include <string>
#include <string_view>

#include "pyramid/file.h"
#include "pyramid/layout.h"

namespace pixelpane::image {

// The scene's argument: words with a space between them, of which the last four are percent-encoded.
struct Source {
  // First come the format's version, and the shape's fields in their order.
  pyramid::Shape shape;
  int orientation;    // the EXIF code
  int served_levels;  // the picture tool decodes tiles of the levels below this one on demand
  File::Path pyramid, tool;
  std::string request;   // for the tool
  std::string contrast;  // as contrast.h has it

  // Throws unless it is all there and in range.
  static Source parse(std::string_view argument);
};

}  // namespace pixelpane::image
