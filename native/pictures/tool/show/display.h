#pragma once

#include "channel.h"
#include "show/damage.h"
#include "show/tones.h"

namespace pixelpane {

// How a page becomes a pyramid: its shape, and where the pixels of each level come from.
// Every process that is given the same request comes to the same plan.
class Display {
 public:
  // Fields: input, page or directory, and bands, as "3 2 1".
  explicit Display(const Request& request);
  Display(const Display&) = delete;

  const Picture& picture() const { return picture_; }
  const Tones& tones() const { return tones_; }
  const pyramid::Layout& layout() const { return layout_; }
  // The pyramid's pixels for each of the file's, which makes them square. One of the two is 1.
  double stretch_x() const { return std::max(1.0, 1 / picture_.pixel_aspect()); }
  double stretch_y() const { return std::max(1.0, picture_.pixel_aspect()); }

  // Tiles of the levels below this one are cheap enough to be decoded whenever they are wanted.
  int served_levels() const { return served_levels_; }
  // The level that the stored ones are built from.
  int base_level() const { return base_level_; }
  // The image scene's argument starts with this.
  std::string geometry() const;
  // Differs in a later run if the file has changed meanwhile.
  std::string version() const;

  // From the nearest level of the file. Where that can be read in any order, failures go to `damage`.
  VImage level(int number, Level::Use use, DamageLog& damage) const;
  // From any copy of the page's samples, however small.
  VImage level(int number, const VImage& samples) const;
  VImage draft() const;

 private:
  const Level& source_of(int level) const;
  // How many pixels of a copy `width` by `height` one of the level is, along the axis that is not stretched.
  double scale(int level, int width, int height) const;
  void plan_reading_in_place(pyramid::Shape& shape);
  int draft_level() const;

  const Picture picture_;
  const Tones tones_;
  pyramid::Layout layout_;
  int served_levels_ = 0, base_level_ = 0;
};

}  // namespace pixelpane
