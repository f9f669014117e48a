#pragma once

#include <vector>

#include "pyramid/layout.h"

namespace pixelpane {

// Gathers an even share of the colour samples that are not transparent.
class Census {
 public:
  // `pixels` is how many will be offered.
  Census(const pyramid::Shape& shape, double pixels);

  void add_row(const uint8_t* pixels, int count);
  pyramid::Histogram histogram() const;

 private:
  template <class Sample>
  void add(const Sample* pixels, int count, float opaque);

  pyramid::Shape shape_;
  int step_, next_ = 0;
  std::vector<float> values_;
};

}  // namespace pixelpane
