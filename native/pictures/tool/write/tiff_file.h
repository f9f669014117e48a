// A TIFF of any number of pages. libvips writes only pages of one size, and none of the tags that it does not know, so
// it encodes the strips and this writes the directories. They come last, when it is known whether 32 bits reach.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "read/picture.h"
#include "read/tiff_directory.h"

namespace pixelpane {

// What one directory says, with every value loaded, but for where its pixels lie.
struct TiffTags {
  tiff::Directory own;
  std::map<uint16_t, tiff::Directory> linked;  // EXIF and GPS

  // Values that are damaged, and tags that hold offsets into the file, are left out.
  static TiffTags read(const tiff::Reader& reader, const tiff::Directory& directory);

  uint64_t number(uint16_t tag, uint64_t fallback) const { return own.contains(tag) ? own.at(tag).number() : fallback; }
};

class TiffFile {
 public:
  // Encoded samples of more than a byte are little-endian.
  TiffFile(File& file, bool is_big_endian);

  // Deflates a page. `tags` are added to those that describe its layout, and win over them.
  void encode(const VImage& image, const TiffTags& tags);

  // Takes the compressed pixels of a directory as they are. Its sub-directories come too if `with_levels`.
  // `edit` is given the tags of each.
  void copy(const File& source, const tiff::Directory& directory, bool with_levels,
            const std::function<void(TiffTags&)>& edit);

  void finish();

 private:
  struct Page {
    std::shared_ptr<const TiffTags> tags;  // The frames of a recording share one.
    std::vector<uint64_t> offsets, sizes;
    std::vector<Page> levels;
  };

  Page copied(const File& source, const tiff::Directory& directory, int depth,
              const std::function<void(TiffTags&)>& edit);
  std::shared_ptr<const TiffTags> shared(TiffTags tags) const;
  bool needs_bigtiff() const;
  uint64_t write(const Page& page, const tiff::Dialect& dialect);

  File& file_;
  const bool is_big_endian_;
  uint64_t end_;
  std::vector<Page> pages_;
};

}  // namespace pixelpane
