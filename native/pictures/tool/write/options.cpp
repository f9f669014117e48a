#include "write/options.h"

namespace pixelpane {

Options::Options(const Request& request, Channel& channel)
    : format(request.text("format")),
      strip(request.has("strip")),
      // Without its profile a picture is taken for sRGB, so it had better be.
      srgb(request.has("srgb") || strip) {
  if (request.has("quality")) quality = request.integer("quality", 0);
  for (const TextField& field : kTextFields) {
    const std::string key(field.key);
    if (request.has(key)) edits.texts.push_back({field, request.text(key)});
  }
  if (request.has("dpi")) edits.dpi = g_ascii_strtod(request.text("dpi").c_str(), nullptr);
  edits.strips_location = request.has("stripLocation");
  if (request.has("overlay")) {
    channel.send("reading", Json().text("field", "overlay"));
    overlay.emplace(Picture(request.text("overlay"), 0), request.text("corner"),
                    request.integer("opacity", 100) / 100.0);
    channel.send("reading", Json().text("field", request.has("input") ? "input" : "output"));
  }
}

}  // namespace pixelpane
