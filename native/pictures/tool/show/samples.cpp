#include <cmath>
#include <cstring>
#include <future>

#include "commands.h"
#include "pyramid/seal.h"
#include "read/colour.h"
#include "read/tiff_tags.h"
#include "show/display.h"
#include "this_process.h"

namespace pixelpane {
namespace {

// What is kept of a picture that must be decoded from the top, around the row that was last asked for.
constexpr size_t kKeptBytes = 48 << 20;
constexpr int kRowsAtOnce = 16;

// Finds the samples of one pixel at a time, in the cheapest place that has them.
class Sampler {
 public:
  Sampler(const Display& display, std::filesystem::path entry)
      : display_(display),
        level_(display.picture().page().levels[0]),
        form_(Form::of(display.picture().samples())),
        entry_(std::move(entry)) {}

  // Takes stored pixels, and gives the bytes of one.
  std::string at(int x, int y) {
    std::string pixel(form_.pixel_bytes(), 0);
    auto* const bytes = reinterpret_cast<uint8_t*>(pixel.data());
    if (level_.is_random_access()) {
      if (!image_) image_ = level_.load(Level::Use::kAreas);
      read_area(*image_, {x, y, 1, 1}, {bytes, 0});
    } else if (!read_from_pyramid(x, y, bytes)) {
      std::memcpy(bytes, row(y) + x * pixel.size(), pixel.size());
    }
    return pixel;
  }

 private:
  bool read_from_pyramid(int x, int y, uint8_t* out) const try {
    using pyramid::kTileSize;
    const pyramid::Layout& layout = display_.layout();
    if (!display_.tones().is_verbatim() || display_.picture().pixel_aspect() != 1) return false;
    const File file = File::for_reading(entry_);
    const pyramid::Slot slot = layout.slot({0, x / kTileSize, y / kTileSize});
    std::vector<uint8_t> tile(slot.bytes);
    uint64_t seal = 0;
    file.read(slot.seal_offset, &seal, sizeof seal);
    file.read(slot.offset, tile.data(), tile.size());
    // Past the size of a sound file lies the list of its damage.
    if (file.size() != layout.file_size || seal != pyramid::seal_of(slot, tile.data(), slot.height)) return false;
    const size_t size = layout.shape.pixel_bytes();
    const uint8_t* const pixel = &tile[(y % kTileSize * slot.width + x % kTileSize) * size];
    std::memcpy(out, pixel, form_.pixel_bytes());
    return std::all_of(pixel + layout.shape.colours * layout.shape.sample_bytes, pixel + size,
                       [](uint8_t alpha) { return alpha == 0xff; });
  } catch (const std::system_error&) {
    return false;
  }

  const uint8_t* row(int y) {
    const size_t row_bytes = form_.width * form_.pixel_bytes();
    const int kept =
        int(std::clamp<size_t>(kKeptBytes / row_bytes / kRowsAtOnce, 1, form_.height / kRowsAtOnce + 1)) * kRowsAtOnce;
    rows_.resize(kept * row_bytes);
    if (y < next_row_ - kept || !image_) {
      image_ = level_.load(Level::Use::kRows);
      next_row_ = 0;
    }
    for (; next_row_ <= y; next_row_ += kRowsAtOnce) {
      const VipsRect area{0, next_row_, form_.width, std::min(kRowsAtOnce, form_.height - next_row_)};
      read_area(*image_, area, {&rows_[next_row_ % kept * row_bytes], row_bytes});
    }
    return &rows_[y % kept * row_bytes];
  }

  const Display& display_;
  const Level& level_;
  const Form form_;
  const std::filesystem::path entry_;
  std::optional<VImage> image_;
  std::vector<uint8_t> rows_;  // a ring
  int next_row_ = 0;
};

// A whole number is taken for the pixel that starts there, whichever way the picture is turned.
double coordinate(const Request& point, const char* axis) {
  const double value = g_ascii_strtod(point.text(axis).c_str(), nullptr);
  return value == std::floor(value) ? value + 0.25 : value;
}

// From world units, which are upright and square.
std::pair<int, int> stored_pixel(const Display& display, double x, double y) {
  const int orientation = display.picture().orientation();
  const pyramid::Shape& shape = display.layout().shape;
  if (display.picture().is_transposed()) std::swap(x, y);
  if (orientation == 2 || orientation == 3 || orientation == 7 || orientation == 8) x = shape.width - x;
  if (orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7) y = shape.height - y;
  return {int(std::floor(x / display.stretch_x())), int(std::floor(y / display.stretch_y()))};
}

// Decoders widen some samples, and turn grey the right way round. A palette's colours stay as they are.
void restore(std::vector<double>& values, const Picture& picture) {
  const VImage& image = picture.samples();
  if (!has_field(image, VIPS_META_BITS_PER_SAMPLE) || has_field(image, VIPS_META_PALETTE)) return;
  const int bits = image.get_int(VIPS_META_BITS_PER_SAMPLE);
  const double full = full_scale(image), own = std::ldexp(1, bits) - 1;
  const bool is_lab = image.interpretation() == VIPS_INTERPRETATION_LABS;
  if (!is_lab && !vips_band_format_isuint(image.format())) return;
  const tiff::Directory* const tags = picture.directory();
  if (tags && tags->contains(tiff::kPhotometric) && tags->at(tiff::kPhotometric).number() == tiff::kWhiteIsZero) {
    values[0] = full - values[0];
  }
  for (size_t i = 0; i < values.size() && (is_lab || own < full); ++i) {
    const bool is_shifted = is_lab ? i == 1 || i == 2 : image.format() == VIPS_FORMAT_USHORT;
    values[i] = is_shifted ? std::floor(std::ldexp(values[i], bits - 16)) : std::round(values[i] * own / full);
  }
}

// With as many digits as the type holds.
std::string text_of(std::string pixel, const Picture& picture) {
  const VImage& samples = picture.samples();
  const VImage one = VImage::new_from_memory(pixel.data(), pixel.size(), 1, 1, samples.bands(), samples.format());
  std::vector<double> values(samples.bands());
  read_area(one.cast(VIPS_FORMAT_DOUBLE), {0, 0, 1, 1}, {reinterpret_cast<uint8_t*>(values.data()), 0});
  restore(values, picture);
  std::string text;
  for (const double value : values) {
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_ascii_formatd(digits, sizeof digits, samples.format() == VIPS_FORMAT_FLOAT ? "%.7g" : "%.15g", value);
    text.append(text.empty() ? "" : " ").append(std::isnan(value) ? "NaN" : digits);
  }
  return text;
}

}  // namespace

void serve_samples(const Request& request, Channel& channel) {
  process::lower_priority();
  const Display display(request);
  const VImage& samples = display.picture().samples();
  Sampler sampler(display, request.path("entry"));
  const auto answer = [&](const Request& point) {
    std::string text;
    try {
      const auto [x, y] = stored_pixel(display, coordinate(point, "x"), coordinate(point, "y"));
      const bool is_inside = x >= 0 && y >= 0 && x < samples.width() && y < samples.height();
      if (is_inside) text = text_of(sampler.at(x, y), display.picture());
    } catch (const std::exception&) {
      // A pixel that cannot be decoded has no samples.
    }
    channel.send("samples", Json().text("values", text));
  };
  // An answer may take seconds, and the end of the input must not wait for it.
  std::future<void> answering;
  try {
    for (;;) {
      const Request point = Request::read();
      if (answering.valid()) answering.wait();
      answering = std::async(std::launch::async, answer, point);
    }
  } catch (const Failure&) {
    channel.exit(0);
  }
}

}  // namespace pixelpane
