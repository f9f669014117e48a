#include "read/tiff_planes.h"

#include <algorithm>
#include <cstdio>
#include <vector>

#include "read/tiff_directory.h"

namespace pixelpane {
namespace {

constexpr uint16_t kBitsPerSample = 258, kPhotometric = 262, kSamplesPerPixel = 277, kPlanarConfiguration = 284,
                   kTileOffsets = 324, kTileByteCounts = 325, kExtraSamples = 338, kSampleFormat = 339;
constexpr uint64_t kGrey = 1, kRgb = 2, kCmyk = 5, kSeparatePlanes = 2;
constexpr uint64_t kMaxPlanes = 64, kMaxTableBytes = 256 << 20;

// A file as it would be with another first directory added at its end.
class PatchedTiff {
 public:
  static vips::VSource source(const File::Path& path, const tiff::Dialect& dialect, const tiff::Directory& directory) {
    auto* self = new PatchedTiff(path, dialect, directory);
    const vips::VSource source(VIPS_SOURCE(vips_source_custom_new()));
    g_object_set_data_full(G_OBJECT(source.get_source()), "pixelpane-tiff", self,
                           [](void* owned) { delete static_cast<PatchedTiff*>(owned); });
    g_signal_connect(source.get_source(), "read", G_CALLBACK(read), self);
    g_signal_connect(source.get_source(), "seek", G_CALLBACK(seek), self);
    return source;
  }

 private:
  PatchedTiff(const File::Path& path, const tiff::Dialect& dialect, const tiff::Directory& directory)
      : file_(File::for_reading(path)), size_(file_.size()), head_(dialect.first_link(), 0) {
    tiff::Writer writer(dialect, size_);
    file_.read(0, head_.data(), head_.size());
    head_ += dialect.encode(writer.add(directory).number(), dialect.offset_size());
    tail_ = writer.bytes();
  }

  static gint64 read(VipsSourceCustom*, char* data, gint64 size, PatchedTiff* self) {
    uint64_t& at = self->offset_;
    try {
      const size_t count = at < self->head_.size() ? self->head_.copy(data, size, at)
                           : at < self->size_ ? self->file_.read(at, data, std::min<uint64_t>(size, self->size_ - at))
                                              : self->tail_.copy(data, size, at - self->size_);
      at += count;
      return gint64(count);
    } catch (const std::exception&) {
      return -1;
    }
  }

  static gint64 seek(VipsSourceCustom*, gint64 distance, int whence, PatchedTiff* self) {
    const uint64_t end = self->size_ + self->tail_.size();
    return gint64(self->offset_ = (whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self->offset_ : end) + distance);
  }

  const File file_;
  const uint64_t size_;
  std::string head_, tail_;
  uint64_t offset_ = 0;
};

uint64_t number_in(const tiff::Directory& directory, uint16_t tag) {
  return directory.contains(tag) ? directory.at(tag).number() : 0;
}

tiff::Directory plane_of(tiff::Directory page, const tiff::Reader& reader, uint64_t plane, uint64_t planes) {
  for (uint16_t tag : {kBitsPerSample, kSampleFormat, kTileOffsets, kTileByteCounts}) {
    if (!page.contains(tag) || page.at(tag).count < planes) continue;
    tiff::Entry& entry = page.at(tag);
    if (!reader.load(entry, kMaxTableBytes) || entry.count % planes != 0) throw tiff::Malformed();
    const size_t share = entry.value.size() / planes;
    entry = {entry.type, entry.count / planes, entry.value.substr(plane * share, share)};
  }
  page[kPhotometric] = tiff::Entry::of(kGrey);
  for (uint16_t tag : {kSamplesPerPixel, kPlanarConfiguration, kExtraSamples}) page.erase(tag);
  return page;
}

}  // namespace

std::optional<VImage> load_tiled_planes(const File::Path& path, int page) try {
  const File file = File::for_reading(path);
  const tiff::Reader reader(file);
  const tiff::Directory directory = reader.page(page);
  const uint64_t count = number_in(directory, kSamplesPerPixel), model = number_in(directory, kPhotometric);
  const bool is_tiled_planar =
      directory.contains(kTileOffsets) && number_in(directory, kPlanarConfiguration) == kSeparatePlanes;
  if (!is_tiled_planar || count < 1 || count > kMaxPlanes || (model != kGrey && model != kRgb && model != kCmyk)) {
    return {};
  }

  std::vector<VImage> planes;
  for (uint64_t i = 0; i < count; ++i) {
    const auto source = PatchedTiff::source(path, reader.dialect(), plane_of(directory, reader, i, count));
    planes.push_back(VImage::tiffload_source(source, VImage::option()
                                                         ->set("fail_on", VIPS_FAIL_ON_ERROR)
                                                         ->set("unlimited", true)
                                                         ->set("access", VIPS_ACCESS_SEQUENTIAL)));
  }
  const auto rgb = planes[0].format() == VIPS_FORMAT_USHORT ? VIPS_INTERPRETATION_RGB16 : VIPS_INTERPRETATION_sRGB;
  const auto space = model == kCmyk ? VIPS_INTERPRETATION_CMYK : model == kRgb ? rgb : planes[0].interpretation();
  VImage image = VImage::bandjoin(planes).copy(VImage::option()->set("interpretation", space));
  image.set(VIPS_META_N_PAGES, reader.page_count());
  return image;
} catch (const tiff::Malformed&) {
  return {};  // libtiff knows more ways to read a damaged file, and says what is wrong if none works.
}

}  // namespace pixelpane
