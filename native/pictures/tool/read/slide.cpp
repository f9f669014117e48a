// Slides that only OpenSlide can put together, by way of the system's libvips.
#include "read/page.h"

namespace pixelpane {

Page open_slide(const Input& input, int index) {
  const auto load = [input](const std::string& options) {
    return input.system->load_file(SystemLibvips::Loader::kSlide, "this kind of slide (for OpenSlide)", input.path,
                                   options);
  };
  Page page;
  page.samples = load("");
  const VImage slide = page.samples;
  const auto text = [&](const std::string& name) -> std::string {
    return slide.get_typeof(name.c_str()) == VIPS_TYPE_REF_STRING ? slide.get_string(name.c_str()) : "";
  };
  const auto number = [&](const std::string& name) { return g_ascii_strtod(text(name).c_str(), nullptr); };

  std::vector<std::string> others;
  for (const char* name : {"label", "macro"}) {
    if (text("slide-associated-images").find(name) != std::string::npos) others.push_back(name);
  }
  page.count = 1 + int(others.size());
  check_page(page.index = index, page.count);
  page.colours = 3;
  page.alpha_band = 3;
  if (index > 0) {
    const std::string options = "associated=" + others[index - 1];
    page.name = others[index - 1] == "macro" ? "overview" : "label";
    page.samples = load(options);
    page.levels = {{page.samples.width(), page.samples.height(), [=](Level::Use) { return load(options); }}};
    return page;
  }

  check_limits(slide.width(), slide.height());
  page.is_tiled = true;
  for (int i = 0; i < number("openslide.level-count"); ++i) {
    constexpr int kBlockSide = 256;
    const std::string level = "openslide.level[" + std::to_string(i) + "].";
    page.levels.push_back({int(number(level + "width")), int(number(level + "height")),
                           [=](Level::Use) { return i == 0 ? slide : load("level=" + std::to_string(i)); }, kBlockSide,
                           kBlockSide});
  }
  if (page.levels.empty()) throw damaged("the slide has no levels");
  const double x = number("openslide.mpp-x"), y = number("openslide.mpp-y");  // micrometres a pixel
  if (x > 0 && y > 0) page.resolution = {1e4 / x, 1e4 / y, Resolution::Unit::kCentimetre};
  page.samples = slide.copy();
  const std::string comment = text("openslide.comment");
  if (!comment.empty()) page.samples.set(VIPS_META_IMAGEDESCRIPTION, comment.c_str());
  return page;
}

}  // namespace pixelpane
