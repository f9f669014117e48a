#pragma once

#include <memory>

#include "write/metadata.h"
#include "write/options.h"
#include "write/output.h"

namespace pixelpane {

// Fills the output in one format. Only TIFF takes more than one picture, and only TIFF and WebP more than one frame.
class Writer {
 public:
  virtual ~Writer() = default;

  // Every page of a file, where they can be taken as they are. Otherwise it does nothing, and returns false.
  virtual bool copy_file(const Picture& first_page) = 0;
  // One page.
  virtual void add_picture(const Picture& picture) = 0;
  // Upright pixels that stay for that long. `metadata` is the same for all, and is not yet edited.
  virtual void add_frame(const VImage& frame, const Metadata& metadata, int milliseconds) = 0;
  virtual void finish() {}

  // How often an animation plays, or 0 for ever. Absent if the one frame is a still.
  std::optional<int> plays;
};

std::unique_ptr<Writer> tiff_writer(const Options& options, Output& output);
// JPEG, PNG and WebP.
std::unique_ptr<Writer> web_writer(const Options& options, Output& output);

// What the options leave of a picture's metadata once it is upright, not yet edited.
Metadata upright_metadata(const Picture& picture, const Options& options);

}  // namespace pixelpane
