#pragma once

#include <optional>
#include <string>

#include "read/page.h"

namespace pixelpane {

// One page of a picture file. Opening it reads the header alone. Its images are as stored, neither turned upright nor
// converted, and reading a pixel of theirs that cannot be decoded throws.
class Picture {
 public:
  Picture(Input input, PageChoice choice);
  // `path` is UTF-8.
  Picture(std::string path, int page) : Picture(Input(std::move(path)), PageChoice{page}) {}

  // The colour, and straight alpha if there is any, with the metadata.
  const VImage& image() const { return image_; }
  // Every band, at the file's own values. A TIFF's mask is the last.
  // Of these two, one can be read, once, from top to bottom.
  const VImage& samples() const { return page_.samples; }
  // The same pixels, to be read once more.
  VImage reload() const { return colour_of(reload_samples()); }
  VImage reload_samples() const { return described(page_.levels[0].load(Level::Use::kRows)); }

  // Gives the samples of a level or a draft the page's metadata.
  VImage described(const VImage& samples) const;
  // As image() is to samples(). With `bands`, those stand in for the colour.
  VImage colour_of(const VImage& samples, std::vector<int> bands = {}) const;

  // As formats.h names it.
  const std::string& format() const { return format_; }
  const Input& input() const { return input_; }
  const Page& page() const { return page_; }
  int page_count() const { return page_.count; }
  const std::string& page_name() const { return page_.name; }
  bool has_map_position() const { return page_.has_map_position; }
  // Null unless this is a TIFF, and one with a mask.
  const tiff::Directory* directory() const { return page_.directory ? &*page_.directory : nullptr; }
  const tiff::Directory* mask_directory() const { return page_.mask_directory ? &*page_.mask_directory : nullptr; }

  // The EXIF code, 1 to 8.
  int orientation() const;
  bool is_transposed() const { return orientation() >= 5; }
  // A stored pixel's height over its width. It is 1 unless the file's two resolutions clearly differ.
  double pixel_aspect() const;

  // Throws if the file is known to be cut short, though this page's pixels may all be there.
  void require_whole() const;
  // Reads a JPEG to its end in the cheapest way, and throws if it is damaged.
  void verify_jpeg() const;

 private:
  Input input_;
  std::string format_;
  Page page_;
  VImage image_;
};

}  // namespace pixelpane
