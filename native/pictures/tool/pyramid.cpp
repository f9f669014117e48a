#include <chrono>
#include <cstring>
#include <thread>

#include "commands.h"
#include "level_writer.h"
#include "read/colour.h"
#include "read/describe.h"
#include "sink.h"
#include "this_process.h"

namespace pixelpane {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using pyramid::Header;
using pyramid::Layout;

// Waits for any other process that is building the same entry. That one removes the file if it is cancelled.
File lock_entry(const fs::path& path) {
  for (;; std::this_thread::sleep_for(10ms)) {
    File file = File::for_update(path);
    if (file.try_lock() && file.is_at(path)) return file;
  }
}

Header header_of(const Layout& layout, bool is_complete) { return {.is_complete = is_complete, .shape = layout.shape}; }

bool is_complete(const File& file, const Layout& layout) {
  const Header wanted = header_of(layout, true);
  Header found;
  return file.size() == layout.file_size && file.read(0, &found, sizeof found) == sizeof found &&
         std::memcmp(&found, &wanted, sizeof found) == 0;
}

void write_header(File& file, const Layout& layout, bool is_complete) {
  const Header header = header_of(layout, is_complete);
  file.write(0, &header, sizeof header);
}

// Premultiplied, so that filtering does not let the colour of invisible pixels bleed into their neighbours.
void premultiply(const uint8_t* in, uint8_t* __restrict out, size_t bytes) {
  for (size_t i = 0; i < bytes; i += 4) {
    for (size_t c = 0; c < 3; ++c) out[i + c] = uint8_t((in[i + c] * in[i + 3] + 127) / 255);
    out[i + 3] = in[i + 3];
  }
}

void write_levels(File& file, std::span<const pyramid::Level> levels, const VImage& stored,
                  const std::function<void(double)>& on_progress) {
  const VImage image = to_srgb(stored, 8);
  if (image.bands() != levels.front().channels) throw Failure("this arrangement of channels is not supported");
  LevelWriter writer(file, levels);
  std::vector<uint8_t> premultiplied(image.bands() == 4 ? size_t(image.width()) * 4 : 0);
  const int height = image.height();
  for_each_row(image, [&](int y, const uint8_t* pixels) {
    premultiply(pixels, premultiplied.data(), premultiplied.size());
    writer.add_row(premultiplied.empty() ? pixels : premultiplied.data());
    on_progress(double(y) / height);
  });
}

struct Draft {
  VImage image;
  int level;
};

std::optional<Draft> draft_of(const Picture& picture) {
  const int width = picture.image().width(), height = picture.image().height();
  if (int64_t(width) * height < 8'000'000 || std::min(width, height) < 64) return {};
  const auto at_level = [&](const VImage& samples, int level) {
    return Draft{picture.colour_of(picture.described(samples))
                     .embed(0, 0, ((width - 1) >> level) + 1, ((height - 1) >> level) + 1,
                            VImage::option()->set("extend", VIPS_EXTEND_COPY)),
                 level};
  };
  if (picture.format() == "jpeg") return at_level(load_jpeg(picture.input(), 8), 3);
  for (const Level& stored : picture.page().levels) {
    for (int level = 1; level < 20 && int64_t(stored.width) * stored.height <= 6'000'000; ++level) {
      if (std::abs((width >> level) - stored.width) <= 1) return at_level(stored.load(Level::Use::kRows), level);
    }
  }
  return {};
}

// The image scene's argument, but for the path.
std::string geometry(const pyramid::Shape& shape, int orientation) {
  std::string text = std::to_string(pyramid::kVersion);
  for (int value : {shape.width, shape.height, shape.channels, shape.draft_level, orientation}) {
    text += ' ' + std::to_string(value);
  }
  return text;
}

}  // namespace

void build_pyramid(const Request& request, Channel& channel) {
  channel.watch_parent();
  const Picture picture(request.text("input"), request.integer("page", 0));
  const VImage& image = picture.image();
  auto draft = draft_of(picture);
  const Layout layout({image.width(), image.height(), has_alpha(image) ? 4 : 3, draft ? draft->level : 0});
  channel.send("info", describe(picture).text("geometry", geometry(layout.shape, picture.orientation())));

  const fs::path path = request.path("entry");
  try {
    File file = lock_entry(path);
    const bool is_reported = fs::remove(fs::path(path) += pyramid::kDamageSuffix);
    if (!is_reported && is_complete(file, layout)) return channel.send("ready");

    channel.set_unfinished([&] { return path; });
    channel.send("building", Json().number("bytes", double(layout.file_size)));
    // A reported entry is written over, not emptied, so that its sound tiles stay on screen meanwhile.
    // A new one is not emptied either: ext4 would take that as a sign to flush all of it on closing.
    if (!is_reported && file.size() > 0) file.resize(0);
    require_free_space(path.parent_path(), layout.file_size - std::min(layout.file_size, file.size()), "showing it");
    write_header(file, layout, false);
    file.resize(layout.file_size);

    const bool has_draft = draft.has_value();
    if (has_draft) {
      write_levels(file, layout.draft, draft->image, [](double) {});
      channel.send("ready");
      draft.reset();
      process::lower_priority();
    }
    write_levels(file, layout.levels, image, [&](double fraction) { channel.send_progress(fraction); });
    // Nothing is flushed: should the power fail, the checksums tell.
    channel.set_unfinished([&] { return write_header(file, layout, true), fs::path(); });
    if (!has_draft) channel.send("ready");
  } catch (const std::system_error& error) {
    throw Failure("the cache cannot be written: " + cause_of(error));
  }
}

}  // namespace pixelpane
