#include <algorithm>
#include <vector>

#include "commands.h"
#include "process.h"
#include "read/colour.h"
#include "sink.h"
#include "write/metadata.h"
#include "write/tiff_exif.h"

namespace pixelpane {
namespace {

namespace fs = std::filesystem;

// From 90 up, JPEG keeps colour at full resolution.
constexpr int kDefaultQuality = 92;
// A larger picture is turned upright by way of the disk.
constexpr uint64_t kMaxBytesToTurnInMemory = 100 << 20;
// What a classic TIFF's 32-bit offsets reach, less room for metadata and for data that deflate cannot shrink.
constexpr uint64_t kMaxClassicTiffBytes = 4'200'000'000;

uint64_t raw_bytes(const VImage& image) { return VIPS_IMAGE_SIZEOF_IMAGE(image.get_image()); }

class Export {
 public:
  Export(const Request& request, Channel& channel)
      : request_(request),
        channel_(channel),
        format_(request.text("format")),
        temporary_(request.path("temporary")),
        strip_(request.has("strip")),
        // Without its profile a picture is taken for sRGB, so it had better be.
        srgb_(request.has("srgb") || strip_) {}

  void write_picture(const Picture& picture) {
    if (!request_.has("page")) picture.require_whole();
    const VImage& image = picture.image();
    check_size(picture.is_transposed() ? image.height() : image.width(),
               picture.is_transposed() ? image.width() : image.height());
    const bool is_unchanged_jpeg = picture.format() == "jpeg" && format_ == "jpeg" && picture.orientation() == 1 &&
                                   !request_.has("quality") && !strip_ && (!srgb_ || is_srgb(image));
    write([&](File& file) {
      if (!is_unchanged_jpeg) return encode(file, converted(upright(picture)));
      picture.verify_jpeg();
      copy(File::for_reading(request_.path("input")), file);
    });
  }

  void write_pixels(int width, int height) {
    check_size(width, height);
    std::vector<uint8_t> pixels(size_t(width) * height * 4);
    for (size_t done = 0; done < pixels.size();) {
      const size_t count = process::read_input(&pixels[done], pixels.size() - done);
      if (count == 0) throw Failure("the pixels are incomplete");
      done += count;
    }
    channel_.watch_parent();
    const bool is_opaque = unpremultiply(pixels);
    constexpr double kScreenResolution = 96 / 25.4;
    VImage image = VImage::new_from_memory(pixels.data(), pixels.size(), width, height, 4, VIPS_FORMAT_UCHAR)
                       .extract_band(0, VImage::option()->set("n", is_opaque ? 3 : 4))
                       .copy(VImage::option()->set("xres", kScreenResolution)->set("yres", kScreenResolution));
    write([&](File& file) { encode(file, converted(image)); });
  }

 private:
  // Returns whether every pixel is opaque.
  static bool unpremultiply(std::vector<uint8_t>& pixels) {
    bool is_opaque = true;
    for (size_t i = 0; i < pixels.size(); i += 4) {
      const int alpha = pixels[i + 3];
      if (alpha == 255) continue;
      is_opaque = false;
      for (size_t c = i; alpha && c < i + 3; ++c) {
        pixels[c] = uint8_t(std::min(255, (pixels[c] * 255 + alpha / 2) / alpha));
      }
    }
    return is_opaque;
  }

  void check_size(int width, int height) const {
    constexpr int kMaxJpegSide = 65500, kMaxWebpSide = 16383;
    const int side = std::max(width, height);
    const bool is_jpeg = format_ == "jpeg";
    const int limit = is_jpeg ? kMaxJpegSide : format_ == "webp" ? kMaxWebpSide : side;
    if (side <= limit) return;
    throw Failure(std::to_string(width) + " x " + std::to_string(height) + " pixels is too large for " +
                  (is_jpeg ? "JPEG" : "WebP") + ", which holds " + std::to_string(limit) + " a side; use " +
                  (side <= kMaxJpegSide ? "JPEG, " : "") + "PNG or TIFF");
  }

  void write(const std::function<void(File&)>& fill) {
    try {
      std::optional<File> file;
      channel_.set_unfinished([&] { return file = File::pending(temporary_), temporary_; });
      fill(*file);
      channel_.set_unfinished(
          [&] { return file->publish(temporary_, request_.path("output"), request_.has("force")), fs::path(); });
    } catch (const std::system_error& error) {
      throw Failure(cause_of(error), Failure::Subject::kOutput);
    }
  }

  void copy(const File& from, File& to) {
    std::vector<uint8_t> buffer(1 << 20);
    const uint64_t size = from.size();
    for (uint64_t at = 0; const size_t count = from.read(at, buffer.data(), buffer.size()); at += count) {
      to.write(at, buffer.data(), count);
      channel_.send_progress(double(at) / double(size));
    }
  }

  // Screenshots and GIFs often have an alpha channel that is opaque all over. The search ends at the first row that
  // is not, so it costs a second decoding only where it saves a channel.
  static bool has_needless_alpha(const Picture& picture) {
    const VImage& image = picture.image();
    const bool is_unsigned = image.format() == VIPS_FORMAT_UCHAR || image.format() == VIPS_FORMAT_USHORT;
    if (!is_unsigned || !has_alpha(image) || to_integer(image).bands() != image.bands()) return false;
    struct Translucent {};
    const size_t row_bytes = size_t(image.width()) * bytes_per_sample(image);
    try {
      for_each_row(picture.reload()[image.bands() - 1], [row_bytes](int, const uint8_t* alpha) {
        if (std::any_of(alpha, alpha + row_bytes, [](uint8_t byte) { return byte != 0xff; })) throw Translucent();
      });
      return true;
    } catch (const Translucent&) {
      vips_error_clear();
      return false;
    }
  }

  VImage upright(const Picture& picture) {
    VImage image = picture.image();
    if (has_needless_alpha(picture)) image = image.extract_band(0, VImage::option()->set("n", image.bands() - 1));
    // Only a mirror image can be made from rows in their stored order.
    if (picture.orientation() > 2) {
      image = raw_bytes(image) > kMaxBytesToTurnInMemory ? spilled(image) : image.copy_memory();
    }
    image = image.autorot();
    if (!picture.is_transposed()) return image;
    return image.copy(VImage::option()->set("xres", picture.image().yres())->set("yres", picture.image().xres()));
  }

  // The same picture, decoded into a nameless file beside the output.
  VImage spilled(const VImage& image) {
    require_free_space(temporary_.parent_path(), raw_bytes(image), "turning it upright");
    std::optional<File> file;
    channel_.set_unfinished([&] {
      const fs::path path = fs::path(temporary_) += ".raw";
      file = File::pending(path);
      std::error_code ignored;
      fs::remove(path, ignored);
      return temporary_;
    });
    const size_t row_bytes = VIPS_IMAGE_SIZEOF_LINE(image.get_image());
    const int height = image.height();
    progress_start_ = 0.25;
    for_each_row(image, [&](int y, const uint8_t* pixels) {
      file->write(y * uint64_t(row_bytes), pixels, row_bytes);
      channel_.send_progress(progress_start_ * y / height);
    });
    spill_ = file->map();
    const VImage raw = VImage::new_from_memory(const_cast<void*>(spill_.get()), raw_bytes(image), image.width(), height,
                                               image.bands(), image.format());
    VImage result = raw.copy(VImage::option()
                                 ->set("interpretation", image.interpretation())
                                 ->set("xres", image.xres())
                                 ->set("yres", image.yres()));
    copy_metadata(image, result, "");
    return result;
  }

  // As little change as the format and the options allow.
  VImage converted(const VImage& stored) const {
    const std::string_view model = colour_model(stored);
    const bool is_lossy = format_ == "jpeg" || format_ == "webp";
    const bool holds_model = format_ == "tiff" || model == "RGB" || (model == "Grey" && format_ != "webp") ||
                             (model == "CMYK" && format_ == "jpeg" && !has_alpha(stored));
    const bool must_convert = !holds_model || (srgb_ && !is_srgb(stored));
    if (format_ == "tiff" && !must_convert) return stored;

    VImage image = to_integer(stored);
    if (must_convert) image = to_srgb(image, is_lossy ? 8 : 8 * bytes_per_sample(image));
    if (is_lossy) image = to_8_bits(image);
    if (format_ == "jpeg" && has_alpha(image)) image = image.flatten(VImage::option()->set("background", 255.0));
    return image;
  }

  void encode(File& file, const VImage& pixels) {
    VImage image = pixels.copy();
    // These would make savers quantise the colours again, or write an animation.
    for (const char* name : {VIPS_META_PALETTE, VIPS_META_BITS_PER_SAMPLE, VIPS_META_PAGE_HEIGHT}) image.remove(name);
    reset_xmp_orientation(image);
    vips_image_set_progress(image.get_image(), TRUE);
    g_signal_connect(image.get_image(), "eval", G_CALLBACK(on_progress), this);

    const int quality = request_.integer("quality", kDefaultQuality);
    save_to(file, [&](vips::VTarget target) {
      vips::VOption* options = VImage::option()->set("keep", strip_ ? VIPS_FOREIGN_KEEP_NONE : VIPS_FOREIGN_KEEP_ALL);
      if (format_ == "jpeg") {
        image.jpegsave_target(target, options->set("Q", quality));
      } else if (format_ == "webp") {
        const bool is_lossless = quality == 100;
        options->set("lossless", is_lossless)->set("exact", is_lossless)->set("smart_subsample", true);
        image.webpsave_target(target, options->set("Q", is_lossless ? 75 : quality));  // Q is effort if lossless
      } else if (format_ == "png") {
        options->set("bitdepth", 8 * bytes_per_sample(image))->set("filter", VIPS_FOREIGN_PNG_FILTER_UP);
        image.pngsave_target(target, options->set("compression", 4));
      } else {
        const bool is_integer = vips_band_format_isint(image.format());
        options->set("compression", VIPS_FOREIGN_TIFF_COMPRESSION_DEFLATE)->set("level", 4);
        options->set("predictor",
                     is_integer ? VIPS_FOREIGN_TIFF_PREDICTOR_HORIZONTAL : VIPS_FOREIGN_TIFF_PREDICTOR_NONE);
        image.tiffsave_target(target, options->set("bigtiff", raw_bytes(image) > kMaxClassicTiffBytes));
      }
    });
    if (format_ == "tiff" && !strip_) add_exif_to_tiff(file, image);
  }

  static void on_progress(VipsImage*, VipsProgress* progress, Export* self) {
    self->channel_.send_progress(self->progress_start_ + (1 - self->progress_start_) * progress->percent / 100);
  }

  const Request& request_;
  Channel& channel_;
  const std::string format_;
  const fs::path temporary_;
  const bool strip_, srgb_;
  double progress_start_ = 0;
  std::shared_ptr<const void> spill_;
};

}  // namespace

void export_picture(const Request& request, Channel& channel) {
  Export job(request, channel);
  if (!request.has("input")) return job.write_pixels(request.integer("width", 0), request.integer("height", 0));
  channel.watch_parent();
  job.write_picture(Picture(request.text("input"), request.integer("page", 0)));
}

}  // namespace pixelpane
