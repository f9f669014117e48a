#include "read/animation.h"
#include "read/colour.h"
#include "sink.h"
#include "write/exif.h"
#include "write/jpeg.h"
#include "write/losses.h"
#include "write/pixels.h"
#include "write/png.h"
#include "write/webp.h"
#include "write/writer.h"

namespace pixelpane {
namespace {

// From 90 up, JPEG keeps colour at full resolution.
constexpr int kDefaultQuality = 92;

// The part of `frame` that differs from `before`, from an even corner, and never empty. Both are in memory.
VipsRect changed_area(const VImage& before, const VImage& frame) {
  const int width = frame.width(), height = frame.height(), bands = frame.bands();
  if (before.is_null() || before.bands() != bands) return {0, 0, width, height};
  const size_t row_bytes = size_t(width) * bands;
  int left = width, right = 0, top = height, bottom = 0;
  for (int y = 0; y < height; ++y) {
    const std::string_view a(static_cast<const char*>(before.data()) + y * row_bytes, row_bytes);
    const std::string_view b(static_cast<const char*>(frame.data()) + y * row_bytes, row_bytes);
    if (a == b) continue;
    top = std::min(top, y);
    bottom = y + 1;
    left = std::min(left, int(std::mismatch(a.begin(), a.end(), b.begin()).first - a.begin()) / bands);
    right = std::max(right, width - int(std::mismatch(a.rbegin(), a.rend(), b.rbegin()).first - a.rbegin()) / bands);
  }
  if (bottom == 0) return {0, 0, 1, 1};
  return {left & ~1, top & ~1, right - (left & ~1), bottom - (top & ~1)};
}

class WebWriter final : public Writer {
 public:
  WebWriter(const Options& options, Output& output) : options_(options), output_(output) {}

  bool copy_file(const Picture& picture) override {
    if (!is_copied_whole(picture, options_)) return false;
    output_.in_step(0.8, [&] {
      if (!animation_of(picture)) return verify(picture, output_);
      for_each_frame(picture, [&](int index, const VImage&) { output_.report(double(index) / picture.page_count()); });
    });
    const File& source = *picture.input().file;
    Metadata metadata = metadata_of(picture);
    apply(options_.edits, metadata);
    if (!options_.edits.dpi) metadata.resolution.reset();
    if (!options_.edits.any()) {
      pour(source, 0, source.size(), appender(output_.file()));
    } else {
      write(picture.image(), metadata, false, [&](const ByteSink& sink) { pour(source, 0, source.size(), sink); });
    }
    return true;
  }

  void add_picture(const Picture& picture) override {
    const VImage image = has_needless_alpha(picture) ? without_last_band(picture.image()) : picture.image();
    add_frame(upright(image, picture.orientation(), output_), upright_metadata(picture, options_), 0);
  }

  void add_frame(const VImage& frame, const Metadata& metadata, int milliseconds) override {
    VImage image = converted(frame, options_);
    if (!plays) {
      return write(image, completed(metadata), true,
                   [&](const ByteSink& sink) { encode(output_.watched(image), sink); });
    }
    if (!animation_) start_animation(image, completed(metadata));
    image = image.copy_memory();
    const VipsRect area = changed_area(last_frame_, image);
    std::string still;
    encode(image.crop(area.left, area.top, area.width, area.height), [&](std::string_view bytes) { still += bytes; });
    animation_->add_frame(still, area, milliseconds);
    last_frame_ = image;
  }

  void finish() override {
    if (animation_) animation_->finish(animation_metadata_);
  }

 private:
  Metadata completed(Metadata metadata) const {
    if (options_.format == "jpeg" && metadata.exif.size() > jpeg::kMaxExifBytes) metadata.exif.clear();
    if (options_.format == "jpeg" && metadata.xmp.size() > jpeg::kMaxXmpBytes) metadata.xmp.clear();
    apply(options_.edits, metadata);
    // WebP has no other place for it, and JPEG's own takes whole numbers only.
    const bool belongs_in_exif = metadata.resolution && options_.is_lossy() && !options_.strip && !options_.edits.dpi;
    if (belongs_in_exif && metadata.exif.size() < jpeg::kMaxExifBytes - 1024) {
      metadata.exif = exif::edited(metadata.exif, {}, metadata.resolution);
    }
    return metadata;
  }

  void start_animation(const VImage& first, const Metadata& metadata) {
    animation_.emplace(output_.file(), first.width(), first.height());
    animation_->start_animation(*plays, blob_of(first, VIPS_META_ICC_NAME));
    animation_metadata_ = metadata;
  }

  // `produce` gives a whole file of the output's format, whose metadata is replaced on the way.
  void write(const VImage& image, const Metadata& metadata, bool is_new,
             const std::function<void(const ByteSink&)>& produce) {
    File& file = output_.file();
    if (options_.format == "jpeg") return produce(jpeg::with_metadata(metadata, is_new, appender(file)));
    if (options_.format == "png") return produce(png::with_metadata(metadata, options_.edits, is_new, appender(file)));
    std::string whole;
    produce([&](std::string_view bytes) { whole += bytes; });
    WebpFile webp(file, image.width(), image.height());
    webp.add_picture(whole);
    webp.finish(metadata);
  }

  void encode(const VImage& image, const ByteSink& sink) const {
    const int quality = options_.quality.value_or(kDefaultQuality);
    save_to(sink, [&](vips::VTarget target) {
      const bool keeps_text = options_.format == "png" && !options_.strip;
      const int keep = VIPS_FOREIGN_KEEP_ICC | (keeps_text ? VIPS_FOREIGN_KEEP_OTHER : 0);
      vips::VOption* settings = VImage::option()->set("keep", keep);
      if (options_.format == "jpeg") {
        image.jpegsave_target(target, settings->set("Q", quality));
      } else if (options_.format == "webp") {
        const bool is_lossless = quality == 100;
        settings->set("lossless", is_lossless)->set("exact", is_lossless)->set("smart_subsample", true);
        image.webpsave_target(target, settings->set("Q", is_lossless ? 75 : quality));  // Q is effort if lossless
      } else {
        settings->set("bitdepth", 8 * bytes_per_sample(image))->set("filter", VIPS_FOREIGN_PNG_FILTER_UP);
        image.pngsave_target(target, settings->set("compression", 4));
      }
    });
  }

  const Options& options_;
  Output& output_;
  std::optional<WebpFile> animation_;
  Metadata animation_metadata_;
  VImage last_frame_;
};

}  // namespace

std::unique_ptr<Writer> web_writer(const Options& options, Output& output) {
  return std::make_unique<WebWriter>(options, output);
}

}  // namespace pixelpane
