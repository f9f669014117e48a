#include <algorithm>
#include <cmath>
#include <vector>

#include "commands.h"
#include "read/animation.h"
#include "this_process.h"
#include "write/losses.h"
#include "write/pixels.h"
#include "write/writer.h"

namespace pixelpane {
namespace {

// Returns whether every pixel is opaque.
bool unpremultiply(std::vector<uint8_t>& pixels) {
  bool is_opaque = true;
  for (size_t i = 0; i < pixels.size(); i += 4) {
    const int alpha = pixels[i + 3];
    if (alpha == 255) continue;
    is_opaque = false;
    for (size_t c = i; alpha && c < i + 3; ++c)
      pixels[c] = uint8_t(std::min(255, (pixels[c] * 255 + alpha / 2) / alpha));
  }
  return is_opaque;
}

// The result lasts until `pixels` changes.
VImage read_frame(Channel& channel, std::vector<uint8_t>& pixels, int width, int height) {
  for (size_t done = 0; done < pixels.size();) {
    const size_t count = process::read_input(&pixels[done], pixels.size() - done);
    if (count == 0) channel.abandon();
    done += count;
  }
  const bool is_opaque = unpremultiply(pixels);
  return VImage::new_from_memory(pixels.data(), pixels.size(), width, height, 4, VIPS_FORMAT_UCHAR)
      .extract_band(0, VImage::option()->set("n", is_opaque ? 3 : 4))
      .copy(VImage::option()->set("interpretation", VIPS_INTERPRETATION_sRGB));
}

class Export {
 public:
  Export(const Request& request, Channel& channel)
      : request_(request),
        channel_(channel),
        options_(request, channel),
        output_(request, channel),
        writer_((options_.format == "tiff" ? tiff_writer : web_writer)(options_, output_)) {}

  void write_frames() {
    const int width = request_.integer("width", 0), height = request_.integer("height", 0);
    const int count = request_.integer("frames", 1);
    const double rate = request_.has("fps") ? g_ascii_strtod(request_.text("fps").c_str(), nullptr) : 1;
    check_size(options_.format, width, height);
    if (count > 1) writer_->plays = 0;
    std::vector<uint8_t> pixels(size_t(width) * height * 4);
    // Rounding the times, and not the delays, keeps the rate over the whole length.
    const auto start_of = [rate](int frame) { return std::llround(frame * 1000.0 / rate); };
    writing([&] {
      for (int i = 0; i < count; ++i) {
        const VImage frame = read_frame(channel_, pixels, width, height);
        if (i == count - 1) channel_.watch_parent();
        output_.begin_part(double(i) / count, double(i + 1) / count);
        writer_->add_frame(frame, {}, int(start_of(i + 1) - start_of(i)));
      }
    });
  }

  void write_files() {
    channel_.watch_parent();
    std::vector<std::string> inputs;
    for (std::string field = "input"; request_.has(field); field = "input" + std::to_string(inputs.size() + 1)) {
      inputs.push_back(field);
    }
    is_joining_ = inputs.size() > 1;
    // Every file is looked at first, so that a bad one at the end wastes no work.
    for (const std::string& field : inputs) inspect(open(field));
    if (request_.has("dryRun")) return;
    writing([&] {
      for (size_t i = 0; i < inputs.size(); ++i) {
        output_.begin_part(double(i) / double(inputs.size()), double(i + 1) / double(inputs.size()));
        add(open(inputs[i]));
      }
    });
  }

 private:
  bool is_page_picked() const { return request_.has("page"); }

  Picture open(const std::string& field) {
    channel_.send("reading", Json().text("field", field));
    return Picture(request_.text(field), request_.integer("page", 0));
  }

  bool is_whole_file(const Picture& first) const {
    return !is_joining_ && (!is_page_picked() || first.page_count() == 1);
  }

  void inspect(const Picture& first) {
    if (!is_page_picked()) first.require_whole();
    const VImage& image = first.image();
    check_size(options_.format, first.is_transposed() ? image.height() : image.width(),
               first.is_transposed() ? image.width() : image.height());
    channel_.send("pages", Json().number("count", first.page_count()));
    if (!is_page_picked()) report_loss_of_pages(first, options_, output_);
    report_losses(first, options_, is_whole_file(first), output_);
  }

  void add(const Picture& first) {
    if (is_whole_file(first) && writer_->copy_file(first)) return;
    const std::optional<Animation> animation = animation_of(first);
    const bool holds_all = options_.format == "tiff" || (animation && options_.format == "webp");
    const int count = holds_all && !is_page_picked() ? first.page_count() : 1;
    if (animation && count > 1) return add_frames(first, *animation);
    output_.in_step(1.0 / count, [&] { writer_->add_picture(first); });
    for (int i = 1; i < count; ++i) {
      const Picture page(first.input(), {i});
      report_losses(page, options_, false, output_);
      output_.in_step(1.0 / (count - i), [&] { writer_->add_picture(page); });
    }
  }

  void add_frames(const Picture& picture, const Animation& animation) {
    const Metadata metadata = upright_metadata(picture, options_);
    writer_->plays = animation.plays;
    for_each_frame(picture, [&](int i, const VImage& frame) {
      output_.in_step(1.0 / (picture.page_count() - i), [&] {
        output_.report(0);
        writer_->add_frame(upright(frame, picture.orientation(), output_), metadata, animation.delays[i]);
      });
    });
  }

  void writing(const std::function<void()>& fill) {
    try {
      output_.file();
      fill();
      writer_->finish();
      output_.publish();
    } catch (const std::system_error& error) {
      throw Failure(cause_of(error), Failure::Subject::kOutput);
    }
  }

  const Request& request_;
  Channel& channel_;
  const Options options_;
  Output output_;
  const std::unique_ptr<Writer> writer_;
  bool is_joining_ = false;
};

}  // namespace

Metadata upright_metadata(const Picture& picture, const Options& options) {
  Metadata metadata = metadata_of(picture);
  describe_upright(metadata, picture.orientation(), !options.overlay);
  return options.strip ? Metadata{{}, {}, {}, metadata.resolution} : metadata;
}

void export_picture(const Request& request, Channel& channel) {
  Export job(request, channel);
  request.has("input") ? job.write_files() : job.write_frames();
}

}  // namespace pixelpane
