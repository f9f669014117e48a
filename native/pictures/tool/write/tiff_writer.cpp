#include <algorithm>
#include <set>

#include "read/tiff_tags.h"
#include "write/losses.h"
#include "write/pixels.h"
#include "write/tiff_tags.h"
#include "write/writer.h"

namespace pixelpane {
namespace {

constexpr uint64_t kIsMask = 4;

TiffTags tags_of(const Picture& page) { return TiffTags::read(tiff::Reader(*page.input().file), *page.directory()); }

// Whether what libvips decodes is what the file stores. It is not for a palette, packed bits or premultiplied alpha.
bool survives_decoding(const Picture& picture, const TiffTags& tags) {
  constexpr uint64_t kAssociatedAlpha = 1;
  const VImage samples = picture.samples();
  const uint64_t model = tags.number(tiff::kPhotometric, 0);
  return (model == tiff::kGrey || model == tiff::kRgb || model == tiff::kCmyk) &&
         tags.number(tiff::kExtraSamples, 0) != kAssociatedAlpha &&
         tags.number(tiff::kSamplesPerPixel, 1) == uint64_t(samples.bands()) &&
         tags.number(tiff::kBitsPerSample, 1) == 8u * bytes_per_sample(samples) && !picture.mask_directory();
}

// CCITT's three, LZW, JPEG, deflate under both its numbers, and PackBitsPerSample.
bool is_commonly_compressed(const TiffTags& tags) {
  constexpr uint64_t kCommon[] = {2, 3, 4, 5, 7, 8, 32946, 32773};
  return std::ranges::count(kCommon, tags.number(tiff::kCompression, 1)) > 0;
}

bool has_byte_order(const TiffTags& tags) {
  return tags.number(tiff::kBitsPerSample, 1) > 8 && tags.number(tiff::kBitsPerSample, 1) % 8 == 0;
}

class TiffWriter final : public Writer {
 public:
  TiffWriter(const Options& options, Output& output) : options_(options), output_(output) {}

  // With its reduced levels, masks and thumbnails.
  bool copy_file(const Picture& first) override {
    if (!is_worth_copying(first) || options_.strip) return false;
    const File& source = *first.input().file;
    const tiff::Reader reader(source);
    const int pages = first.page_count();
    const auto page = [&](int index) { return Picture(first.input(), {index}); };
    std::vector<tiff::Directory> directories;
    std::set<uint64_t> seen;  // The chain may loop.
    for (uint64_t at = reader.first_page(); at != 0 && seen.insert(at).second; at = reader.next_page(at)) {
      directories.push_back(reader.directory(at));
      const bool is_turned = reader.value(directories.back(), tiff::kOrientation, 1) != 1;
      if (is_turned && first.orientation() == 1 && !options_.edits.any()) return false;
    }
    for (int i = 1; options_.srgb && i < pages; ++i) {
      if (must_repaint(page(i).image(), options_)) return false;
    }

    output_.in_step(0.9, [&] {
      for (int i = 0; i < pages; ++i) {
        output_.in_step(1.0 / (pages - i), [&] { i == 0 ? verify(first, output_) : verify(page(i), output_); });
      }
    });
    file_.emplace(output_.file(), reader.dialect().is_big_endian);
    for (const tiff::Directory& directory : directories) copy(source, directory, true);
    return true;
  }

  void add_picture(const Picture& picture) override {
    if (!picture.directory()) return add_foreign(picture);
    const File& source = *picture.input().file;
    TiffTags tags = tags_of(picture);
    const bool is_misordered = has_byte_order(tags) && tiff::Reader(source).dialect().is_big_endian;
    if (is_worth_copying(picture) && !is_misordered) {
      verify(picture, output_);
      copy(source, *picture.directory(), false);
      if (picture.mask_directory()) copy(source, *picture.mask_directory(), false);
      return;
    }

    const bool are_samples_same = survives_decoding(picture, tags) && !must_repaint(picture.image(), options_);
    if (!are_samples_same) report_loss_of_samples(picture, output_);
    if (picture.orientation() != 1) report_loss_of_position(picture, options_, output_);
    describe_encoded(tags, picture.orientation(), are_samples_same);
    const VImage image =
        upright(are_samples_same ? picture.samples() : picture.image(), picture.orientation(), output_);
    encode(are_samples_same ? as_plain_bands(image) : converted(image, options_), tags);
  }

  void add_frame(const VImage& frame, const Metadata& metadata, int) override {
    encode(converted(frame, options_), tags_of(metadata));
  }

  void finish() override { file().finish(); }

 private:
  TiffFile& file() { return file_ ? *file_ : file_.emplace(output_.file(), false); }

  void add_foreign(const Picture& picture) {
    TiffTags tags = tags_of(upright_metadata(picture, options_));
    if (picture.samples().bands() == picture.image().bands() || must_repaint(picture.image(), options_)) {
      const VImage image = has_needless_alpha(picture) ? without_last_band(picture.image()) : picture.image();
      return encode(converted(upright(image, picture.orientation(), output_), options_), tags);
    }
    describe_bands(tags, picture);
    encode(as_plain_bands(upright(picture.samples(), picture.orientation(), output_)), tags);
  }

  // Copying keeps everything. Encoding again turns a page upright, and makes it smaller or readable by more programs.
  bool is_worth_copying(const Picture& picture) const {
    if (!picture.directory() || must_repaint(picture.image(), options_)) return false;
    if (options_.edits.any() && !options_.strip) return true;
    if (picture.orientation() != 1) return picture.has_map_position() && !options_.strip;
    const TiffTags tags = tags_of(picture);
    constexpr uint16_t kImageJMetadata = 50839;  // in the byte order of its file
    return is_commonly_compressed(tags) || tags.own.contains(kImageJMetadata) || !survives_decoding(picture, tags);
  }

  // So that libvips writes the numbers, whatever they mean. The page's own tags say that.
  VImage as_plain_bands(const VImage& samples) const {
    VImage image = samples.copy();
    for (const char* name : {VIPS_META_BITS_PER_SAMPLE, VIPS_META_PAGE_HEIGHT, VIPS_META_ORIENTATION})
      image.remove(name);
    if (options_.strip) image.remove(VIPS_META_ICC_NAME);
    return image;
  }

  void edit(TiffTags& tags) const {
    if (options_.strip) strip(tags);
    if (!(tags.number(tiff::kSubfileType, 0) & kIsMask)) apply(options_.edits, tags);
  }

  void copy(const File& source, const tiff::Directory& directory, bool is_part_of_whole) {
    file().copy(source, directory, is_part_of_whole, [&](TiffTags& tags) {
      // A slide's label is marked as a reduced level, and is now a page like any other.
      if (!is_part_of_whole && !(tags.number(tiff::kSubfileType, 0) & kIsMask)) tags.own.erase(tiff::kSubfileType);
      edit(tags);
    });
  }

  void encode(const VImage& image, TiffTags tags) {
    tags.own.erase(tiff::kSubfileType);
    edit(tags);
    file().encode(output_.watched(image), tags);
  }

  const Options& options_;
  Output& output_;
  std::optional<TiffFile> file_;
};

}  // namespace

std::unique_ptr<Writer> tiff_writer(const Options& options, Output& output) {
  return std::make_unique<TiffWriter>(options, output);
}

}  // namespace pixelpane
