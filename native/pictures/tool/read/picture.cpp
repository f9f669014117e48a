#include "read/picture.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "pyramid/file.h"
#include "pyramid/layout.h"
#include "read/tiff_planes.h"
#include "write/metadata.h"
#include "write/tiff_exif.h"

namespace pixelpane {
namespace {

using namespace std::string_view_literals;

constexpr int64_t kMaxGigapixels = 20;
// Below this, the whole picture arrives too soon for a draft to be seen.
constexpr int64_t kMinPixelsForDraft = 8'000'000;
// One eighth: each block's mean alone, with no inverse transform.
constexpr int kJpegDraftLevel = 3;
// An embedded overview is used if it is no larger than this, which still fills a screen.
constexpr int64_t kMaxDraftPixels = 6'000'000;

int64_t pixel_count(const VImage& image) { return int64_t(image.width()) * image.height(); }
int level_size(int size, int level) { return ((size - 1) >> level) + 1; }

std::string format_of(const File& file) {
  std::array<char, 64> bytes;
  const std::string_view head(bytes.data(), file.read(0, bytes.data(), bytes.size()));
  const auto has = [&](size_t at, std::string_view text) {
    return head.size() > at && head.substr(at).starts_with(text);
  };
  if (head.empty()) throw Failure("the file is empty");
  if (has(0, "\xff\xd8\xff")) return "jpeg";
  if (has(0, "\x89PNG\r\n\x1a\n")) return "png";
  if (has(0, "II*\0"sv) || has(0, "MM\0*"sv) || has(0, "II+\0"sv) || has(0, "MM\0+"sv)) return "tiff";
  if (has(0, "RIFF") && has(8, "WEBP")) return "webp";
  if (has(0, "GIF87a") || has(0, "GIF89a")) return "gif";
  if (has(4, "ftyp") && (head.find("avif") != head.npos || head.find("avis") != head.npos)) return "avif";
  throw Failure("not a JPEG, PNG, TIFF, WebP, GIF or AVIF picture");
}

File open_regular(const File::Path& path) {
  std::error_code unreadable;  // which opening it will report
  const auto status = std::filesystem::status(path, unreadable);
  if (std::filesystem::is_directory(status)) throw Failure("this is a folder, not a picture");
  if (std::filesystem::is_other(status)) throw Failure("this is a device or a pipe, not a picture");
  return File::for_reading(path);
}

void check_limits(int64_t width, int64_t height) {
  if (std::max(width, height) <= pyramid::kMaxSide && double(width) * double(height) <= kMaxGigapixels * 1e9) return;
  throw Failure(std::to_string(width) + " x " + std::to_string(height) + " pixels is over the limit of " +
                std::to_string(kMaxGigapixels) + " gigapixels, and " + std::to_string(pyramid::kMaxSide) + " a side");
}

// libpng would refuse an outsize header without naming the size.
void check_png_limits(const File& file) {
  std::array<uint32_t, 2> size{};
  file.read(16, size.data(), sizeof size);
  check_limits(GUINT32_FROM_BE(size[0]), GUINT32_FROM_BE(size[1]));
}

}  // namespace

Picture::Picture(std::string path, int page) : path_(std::move(path)), page_(page) {
  const File file = open_regular(path_from_utf8(path_));
  format_ = format_of(file);
  if (format_ == "png") check_png_limits(file);
  image_ = load_page(0);
  if (page < 0 || page >= page_count()) {
    throw Failure("there is no page " + std::to_string(page + 1) + ", only " + std::to_string(page_count()));
  }
  if (page > 0) image_ = reload();
  check_limits(image_.width(), image_.height());
  // Each 8 x 8 block takes at least a bit. libjpeg would make up the missing ones, for as long as that takes.
  if (format_ == "jpeg" && int64_t(file.size()) * 8 < pixel_count(image_) / 64) {
    throw Failure("the file is truncated: it is too small for the size that its header claims");
  }
  if (format_ == "tiff") image_ = with_exif_of_tiff(image_, file, page);
  if (format_ == "png") image_ = with_latin1_text(image_, file);
  if (format_ != "jpeg" && format_ != "png") image_ = with_stated_resolution(image_, format_ == "tiff");
}

VImage Picture::load_page(int page) const {
  if (auto planes = format_ == "tiff" ? load_tiled_planes(path_from_utf8(path_), page) : std::nullopt) return *planes;
  return load(page > 0 ? VImage::option()->set("page", page) : VImage::option());
}

// A source takes its name literally, where a file loader would read "[...]" as options.
VImage Picture::load(vips::VOption* options) const {
  const auto source = vips::VSource::new_from_file(path_.c_str());
  options->set("access", VIPS_ACCESS_SEQUENTIAL)->set("fail_on", VIPS_FAIL_ON_ERROR);
  if (format_ == "jpeg") return VImage::jpegload_source(source, options);
  if (format_ == "webp") return VImage::webpload_source(source, options);
  if (format_ == "gif") return VImage::gifload_source(source, options);
  // The loaders' own limits on strips, tiles and text are below what large scans have.
  options->set("unlimited", true);
  if (format_ == "png") return VImage::pngload_source(source, options);
  if (format_ == "tiff") return VImage::tiffload_source(source, options);
  return VImage::heifload_source(source, options);
}

int Picture::page_count() const { return vips_image_get_n_pages(image_.get_image()); }

int Picture::orientation() const { return vips_image_get_orientation(image_.get_image()); }

std::optional<Picture::Draft> Picture::draft() const {
  if (pixel_count(image_) < kMinPixelsForDraft || std::min(image_.width(), image_.height()) < 64) return {};
  std::optional<Draft> draft;
  if (format_ == "jpeg") draft = {load(VImage::option()->set("shrink", 1 << kJpegDraftLevel)), kJpegDraftLevel};
  if (format_ == "tiff") draft = embedded_tiff_draft();
  if (!draft) return {};
  // Levels round their size up, and others may round it down.
  const int width = level_size(image_.width(), draft->level), height = level_size(image_.height(), draft->level);
  draft->image = draft->image.embed(0, 0, width, height, VImage::option()->set("extend", VIPS_EXTEND_COPY));
  return draft;
}

// A pyramidal TIFF keeps its overviews in sub-directories, or as the following pages.
std::optional<Picture::Draft> Picture::embedded_tiff_draft() const {
  const int subdirectories = vips_image_get_n_subifds(image_.get_image());
  const int count = std::min(subdirectories ? subdirectories : page_count() - page_ - 1, 20);
  try {
    for (int i = 0, level = 1; i < count; ++i, ++level) {
      const VImage overview = load(subdirectories ? VImage::option()->set("page", page_)->set("subifd", i)
                                                  : VImage::option()->set("page", page_ + 1 + i));
      while (level < 20 && level_size(image_.width(), level) > overview.width() + 1) ++level;
      const bool is_level = std::abs(level_size(image_.width(), level) - overview.width()) <= 1 &&
                            std::abs(level_size(image_.height(), level) - overview.height()) <= 1;
      if (!is_level || overview.bands() != image_.bands()) break;
      if (pixel_count(overview) <= kMaxDraftPixels) return Draft{overview, level};
    }
  } catch (const vips::VError&) {
    vips_error_clear();  // The picture itself may well be sound.
  }
  return {};
}

void Picture::verify_jpeg() const {
  const bool can_shrink = std::min(image_.width(), image_.height()) >= 8;
  load(VImage::option()->set("shrink", can_shrink ? 8 : 1)).avg();
}

void allow_only_known_loaders() {
  vips_operation_block_set("VipsForeignLoad", TRUE);
  for (const char* name : {"Jpeg", "Png", "Tiff", "Webp", "Nsgif", "Heif"}) {
    vips_operation_block_set((std::string("VipsForeignLoad") + name).c_str(), FALSE);
  }
}

Failure decoding_failure(std::string_view log) {
  // The first line is nearest to the cause. It starts with the name of a function, of no use to the reader.
  std::string_view line = log.substr(0, log.find('\n'));
  if (const size_t colon = line.find(": "); colon != line.npos) line.remove_prefix(colon + 2);
  if (line == "bad labq format") return Failure("8-bit Lab pictures are not supported");
  if (line.ends_with("not a whole number of bytes")) return Failure("TIFFs of this bit depth are not supported");
  const bool is_unsupported = line.find("support") != line.npos || line.find("not configured") != line.npos;
  const std::string cause =
      is_unsupported ? "this kind of picture is not supported" : "the file is damaged or truncated";
  return Failure(line.empty() ? cause : cause + " (" + std::string(line) + ")");
}

}  // namespace pixelpane
