#pragma once

#include <vips/vips8>

#include <optional>
#include <string>

#include "failure.h"

namespace pixelpane {

using vips::VImage;

// One page of a picture file. Opening it reads the header alone.
class Picture {
 public:
  // A small version that is much quicker to get than the whole, at exactly the size of a pyramid level.
  struct Draft {
    VImage image;
    int level;
  };

  // `path` is UTF-8, and `page` counts from 0.
  Picture(std::string path, int page);

  // As stored: neither turned upright nor converted. It can be read once, from top to bottom.
  const VImage& image() const { return image_; }
  // The same pixels, to be read once more.
  VImage reload() const { return load_page(page_); }
  // jpeg, png, tiff, webp, gif or avif.
  const std::string& format() const { return format_; }
  int page_count() const;
  // The EXIF code, 1 to 8.
  int orientation() const;
  bool is_transposed() const { return orientation() >= 5; }

  std::optional<Draft> draft() const;

  // Reads a JPEG to its end in the cheapest way, and throws if it is damaged.
  void verify_jpeg() const;

 private:
  VImage load_page(int page) const;
  VImage load(vips::VOption* options) const;
  std::optional<Draft> embedded_tiff_draft() const;

  std::string path_, format_;
  int page_;
  VImage image_;
};

void allow_only_known_loaders();

// Puts the messages of libvips into one short cause.
Failure decoding_failure(std::string_view log);

inline bool has_field(const VImage& image, const char* name) { return image.get_typeof(name) != 0; }

inline int bytes_per_sample(const VImage& image) { return int(vips_format_sizeof(image.format())); }

}  // namespace pixelpane
