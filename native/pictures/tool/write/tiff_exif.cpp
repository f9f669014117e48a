#include "write/tiff_exif.h"

#include <algorithm>

#include "read/tiff_directory.h"
#include "write/metadata.h"

namespace pixelpane {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kExifPrefix = "Exif\0\0"sv;
// Description, make, model, software, date, artist and copyright. The page's other tags describe its own pixels.
constexpr uint16_t kPageTags[] = {270, 271, 272, 305, 306, 315, 33432};
// The EXIF and GPS directories.
constexpr uint16_t kDirectoryTags[] = {34665, 34853};
// The maker's note and the interoperability link hold offsets that would be wrong elsewhere, and the two pixel
// dimensions may be those from before a turn.
constexpr uint16_t kDroppedTags[] = {37500, 40965, 40962, 40963};

// Gives the sub-directories to `writer`, and returns the entries that belong in the page's own directory.
tiff::Directory copy_exif(const tiff::Reader& reader, int page, tiff::Writer& writer) {
  tiff::Directory source = reader.page(page), result;
  for (uint16_t tag : kPageTags) {
    if (source.contains(tag) && reader.load(source.at(tag))) result.emplace(tag, source.at(tag));
  }
  for (uint16_t tag : kDirectoryTags) {
    if (!source.contains(tag) || !reader.load(source.at(tag))) continue;
    tiff::Directory kept;
    for (auto& [key, entry] : reader.directory(source.at(tag).number())) {
      if (std::ranges::count(kDroppedTags, key) == 0 && reader.load(entry)) kept.emplace(key, entry);
    }
    if (!kept.empty()) result.emplace(tag, writer.add(kept));
  }
  return result;
}

}  // namespace

void add_exif_to_tiff(File& file, const VImage& image) {
  if (!has_field(image, VIPS_META_EXIF_NAME)) return;
  size_t size;
  const auto* data = static_cast<const char*>(image.get_blob(VIPS_META_EXIF_NAME, &size));
  std::string_view block(data, size);
  if (block.starts_with(kExifPrefix)) block.remove_prefix(kExifPrefix.size());

  const tiff::Reader output(file);
  const tiff::Dialect dialect = output.dialect();
  const uint64_t end = file.size();
  tiff::Writer writer(dialect, end);
  tiff::Directory page = output.page(0);
  try {
    const tiff::Reader exif([block](uint64_t offset, size_t count) {
      return std::string(block.substr(std::min<uint64_t>(offset, block.size()), count));
    });
    page.merge(copy_exif(exif, 0, writer));
  } catch (const tiff::Malformed&) {
    return;
  }
  // The longer directory goes at the end of the file, and the header points to it instead.
  const uint64_t offset = writer.add(page).number();
  file.write(end, writer.bytes().data(), writer.bytes().size());
  file.write(dialect.first_link(), dialect.encode(offset, dialect.offset_size()).data(), dialect.offset_size());
}

}  // namespace pixelpane
