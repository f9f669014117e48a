// Decodes and encodes pictures for Pixelpane, one job a process. libvips brings its own GLib, which cannot share a
// process with Electron's, and a decoder that crashes here takes nothing else with it.
#include <vips/vips8>

#include <algorithm>
#include <cstdio>
#include <map>
#include <string_view>

#include "commands.h"
#include "failure.h"
#include "read/formats.h"
#include "read/tiff_codec.h"

namespace pixelpane {
namespace {

// Decoding is serial, so further threads would only add buffers.
constexpr int kMaxThreads = 4;

void start_libvips(const char* program) {
  g_setenv("VIPS_WARNING", "0", TRUE);  // any value silences warnings
  const bool has_home = g_getenv("VIPSHOME");
  if (VIPS_INIT(program)) throw Failure("libvips did not start");
  // It has just set this to our folder, where the system's libvips would then look for its modules.
  if (!has_home) g_unsetenv("VIPSHOME");
  vips_cache_set_max(0);
  vips_concurrency_set(std::min(vips_concurrency_get(), kMaxThreads));
  allow_only_known_loaders();
  tiff::take_warnings_seriously();
}

}  // namespace
}  // namespace pixelpane

int main(int argc, char** argv) {
  using namespace pixelpane;
  const std::map<std::string_view, void (*)(const Request&, Channel&)> commands{{"pyramid", build_pyramid},
                                                                                {"tiles", serve_tiles},
                                                                                {"samples", serve_samples},
                                                                                {"export", export_picture},
                                                                                {"play", play_animation}};
  const std::string_view command = argc == 2 ? argv[1] : "";
  if (!commands.contains(command)) {
    std::fputs("This program is a part of Pixelpane, which runs it. Try: pixelpane --help\n", stderr);
    return 64;
  }
  Channel channel;
  try {
    start_libvips(argv[0]);
    commands.at(command)(Request::read(), channel);
    channel.send("done");
    channel.exit(0);
  } catch (const std::exception&) {
    const Failure failure = current_failure();
    channel.send("error", Json()
                              .text("cause", failure.what())
                              .flag("isAboutOutput", failure.subject == Failure::Subject::kOutput)
                              .number("missingBytes", double(failure.missing_bytes)));
    channel.exit(1);
  }
}
