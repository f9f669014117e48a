#include "write/tiff_file.h"

#include "bytes.h"
#include "read/tiff_tags.h"
#include "sink.h"
#include "write/exif.h"

namespace pixelpane {
namespace {

using namespace tiff;

constexpr uint16_t kLong = 4, kIfd = 13, kLong8 = 16, kIfd8 = 18;
// The last are for free space, the private directory of Zeiss, the maker's note and the interoperability link.
constexpr uint16_t kOffsetTags[] = {
    kStripOffsets, kStripByteCounts, kTileOffsets, kTileByteCounts, kSubdirectories, 288, 289, 34412, 37500, 40965};
// Room for the header of either dialect.
constexpr uint64_t kHeaderSize = 16;
constexpr uint64_t kMaxValueBytes = 1 << 30;

tiff::Directory loaded(const tiff::Reader& reader, const tiff::Directory& directory) {
  tiff::Directory result;
  for (auto [tag, entry] : directory) {
    if (std::ranges::count(kOffsetTags, tag) > 0 || entry.type == kIfd || entry.type == kIfd8) continue;
    try {
      if (reader.load(entry, kMaxValueBytes)) result.emplace(tag, std::move(entry));
    } catch (const tiff::Malformed&) {
      continue;
    }
  }
  return result;
}

std::vector<uint64_t> numbers(const tiff::Reader& reader, const tiff::Directory& directory, uint16_t tag) {
  if (!directory.contains(tag)) return {};
  tiff::Entry entry = directory.at(tag);
  if (!reader.load(entry, kMaxValueBytes)) throw tiff::Malformed();
  std::vector<uint64_t> result(entry.count);
  for (size_t i = 0; i < result.size(); ++i) {
    const size_t size = entry.value.size() / entry.count;
    result[i] = read_little_endian(entry.value, i * size, size);
  }
  return result;
}

tiff::Entry entry_of(const std::vector<uint64_t>& values, const tiff::Dialect& dialect) {
  tiff::Entry entry{dialect.is_bigtiff ? kLong8 : kLong, values.size(), {}};
  for (const uint64_t value : values) entry.value += little_endian(value, dialect.offset_size());
  return entry;
}

bool are_equal(const tiff::Directory& a, const tiff::Directory& b) {
  return std::ranges::equal(a, b, [](const auto& x, const auto& y) {
    return x.first == y.first && x.second.type == y.second.type && x.second.value == y.second.value;
  });
}

}  // namespace

TiffTags TiffTags::read(const tiff::Reader& reader, const tiff::Directory& directory) {
  TiffTags tags{loaded(reader, directory), {}};
  for (const uint16_t tag : {exif::kPhotoDirectory, exif::kGpsDirectory}) {
    tags.own.erase(tag);
    try {
      for (const uint64_t offset : numbers(reader, directory, tag)) {
        if (offset != 0) tags.linked[tag] = loaded(reader, reader.directory(offset));
      }
    } catch (const tiff::Malformed&) {
      continue;
    }
  }
  return tags;
}

TiffFile::TiffFile(File& file, bool is_big_endian) : file_(file), is_big_endian_(is_big_endian), end_(kHeaderSize) {}

void TiffFile::encode(const VImage& image, const TiffTags& tags) {
  const uint64_t start = end_;
  save_to(file_, start, [&](vips::VTarget target) {
    const bool is_integer = vips_band_format_isint(image.format());
    vips::VOption* options = VImage::option()->set("keep", VIPS_FOREIGN_KEEP_ICC)->set("bigtiff", true);
    options->set("compression", VIPS_FOREIGN_TIFF_COMPRESSION_DEFLATE)->set("level", 4);
    options->set("predictor", is_integer ? VIPS_FOREIGN_TIFF_PREDICTOR_HORIZONTAL : VIPS_FOREIGN_TIFF_PREDICTOR_NONE);
    image.tiffsave_target(target, options);
  });

  // That was a whole TIFF. Its strips stay where they are, and the directory that follows them goes.
  const tiff::Reader reader([&](uint64_t at, size_t size) { return read_part(file_, start + at, size); });
  const tiff::Directory directory = reader.page(0);
  TiffTags layout = TiffTags::read(reader, directory), all = tags;
  exif::set_resolution(layout.own, {});
  if (all.own.contains(kPhotometric)) layout.own.erase(kExtraSamples);
  all.own.merge(layout.own);
  Page page{shared(std::move(all)),
            numbers(reader, directory, kStripOffsets),
            numbers(reader, directory, kStripByteCounts),
            {}};
  for (size_t i = 0; i < page.offsets.size(); ++i) end_ = std::max(end_, (page.offsets[i] += start) + page.sizes.at(i));
  file_.resize(end_);
  pages_.push_back(std::move(page));
}

void TiffFile::copy(const File& source, const tiff::Directory& directory, bool with_levels,
                    const std::function<void(TiffTags&)>& edit) {
  pages_.push_back(copied(source, directory, with_levels ? 1 : 0, edit));
}

// The pixels of successive pages follow each other with no gap, as ImageJ needs.
TiffFile::Page TiffFile::copied(const File& source, const tiff::Directory& directory, int depth,
                                const std::function<void(TiffTags&)>& edit) {
  const tiff::Reader reader(source);
  TiffTags tags = TiffTags::read(reader, directory);
  edit(tags);
  const bool has_tiles = directory.contains(kTileOffsets);
  Page page{shared(std::move(tags)),
            numbers(reader, directory, has_tiles ? kTileOffsets : kStripOffsets),
            numbers(reader, directory, has_tiles ? kTileByteCounts : kStripByteCounts),
            {}};
  if (page.offsets.size() != page.sizes.size()) throw tiff::Malformed();
  for (size_t i = 0; i < page.offsets.size(); ++i) {
    const uint64_t from = std::exchange(page.offsets[i], page.sizes[i] > 0 ? end_ : 0);
    const uint64_t count = pour(source, from, page.sizes[i], [&](std::string_view bytes) {
      file_.write(end_, bytes.data(), bytes.size());
      end_ += bytes.size();
    });
    if (count < page.sizes[i]) throw Failure("the file is truncated");
  }
  if (depth == 0) return page;
  for (const uint64_t offset : numbers(reader, directory, kSubdirectories)) {
    if (offset != 0) page.levels.push_back(copied(source, reader.directory(offset), depth - 1, edit));
  }
  return page;
}

std::shared_ptr<const TiffTags> TiffFile::shared(TiffTags tags) const {
  const auto last = pages_.empty() ? nullptr : pages_.back().tags;
  const bool is_same = last && last->linked.empty() && tags.linked.empty() && are_equal(last->own, tags.own);
  return is_same ? last : std::make_shared<const TiffTags>(std::move(tags));
}

bool TiffFile::needs_bigtiff() const {
  uint64_t size = end_;
  bool has_long_numbers = false;
  const auto count_tags = [&](const tiff::Directory& directory) {
    for (const auto& [_, entry] : directory) {
      size += 16 + entry.value.size();
      has_long_numbers |= entry.type >= kLong8 && entry.type <= kIfd8;
    }
  };
  const std::function<void(const Page&)> count = [&](const Page& page) {
    size += 128 + 8 * page.offsets.size();
    count_tags(page.tags->own);
    for (const auto& [_, directory] : page.tags->linked) count_tags(directory);
    std::ranges::for_each(page.levels, count);
  };
  std::ranges::for_each(pages_, count);
  return has_long_numbers || size > UINT32_MAX;
}

// Returns the offset of its directory, whose link to the next is the last thing written.
uint64_t TiffFile::write(const Page& page, const tiff::Dialect& dialect) {
  tiff::Directory directory = page.tags->own;
  std::vector<uint64_t> levels;
  for (const Page& level : page.levels) levels.push_back(write(level, dialect));
  if (!levels.empty()) directory.emplace(kSubdirectories, entry_of(levels, dialect));
  const bool has_tiles = directory.contains(kTileWidth);
  directory.emplace(has_tiles ? kTileOffsets : kStripOffsets, entry_of(page.offsets, dialect));
  directory.emplace(has_tiles ? kTileByteCounts : kStripByteCounts, entry_of(page.sizes, dialect));

  tiff::Writer writer(dialect, end_);
  for (const auto& [tag, linked] : page.tags->linked) {
    if (!linked.empty()) directory.emplace(tag, writer.add(linked));
  }
  const uint64_t offset = writer.add(directory).number();
  file_.write(end_, writer.bytes().data(), writer.bytes().size());
  end_ += writer.bytes().size();
  return offset;
}

void TiffFile::finish() {
  const tiff::Dialect dialect{is_big_endian_, needs_bigtiff()};
  std::string header = (is_big_endian_ ? "MM" : "II") + dialect.encode(dialect.is_bigtiff ? 43 : 42, 2);
  if (dialect.is_bigtiff) header += dialect.encode(8, 2) + dialect.encode(0, 2);
  file_.write(0, header.data(), header.size());
  uint64_t link = dialect.first_link();
  for (const Page& page : pages_) {
    const std::string offset = dialect.encode(write(page, dialect), dialect.offset_size());
    file_.write(std::exchange(link, end_ - offset.size()), offset.data(), offset.size());
  }
}

}  // namespace pixelpane
