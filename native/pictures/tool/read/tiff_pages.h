// A TIFF's directories are pages, smaller copies of pages, masks and thumbnails. This tells them apart.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "read/tiff_directory.h"

namespace pixelpane::tiff {

struct Raster {
  Directory directory;
  int64_t width, height;
  std::optional<Directory> mask = {};
};

struct PageRasters {
  std::vector<Raster> levels;  // the largest first
  std::string name = {};       // "label" or "overview" in a slide
};

struct Contents {
  std::vector<PageRasters> pages;
  // For each directory in the chain, the page that it belongs to, and its own width.
  struct Link {
    int index, page;
    int64_t width;
  };
  std::vector<Link> chain;
  bool is_cut_short = false;  // the chain leads to a directory that cannot be read
};

// Throws Malformed if there is no page.
Contents contents_of(const Reader& reader);

}  // namespace pixelpane::tiff
