// From the pixels as they are stored to the pixels that an encoder is given.
#pragma once

#include "write/options.h"
#include "write/output.h"

namespace pixelpane {

// Throws a Failure if the format cannot hold that size.
void check_size(const std::string& format, int width, int height);

// Screenshots and GIFs often have an alpha channel that is opaque all over. The search ends at the first row that is
// not, so it costs a second decoding only where it saves a channel.
bool has_needless_alpha(const Picture& picture);
VImage without_last_band(const VImage& image);

// Decodes every sample, in the cheapest way, so that what is only copied is known to be sound.
void verify(const Picture& picture, Output& output);

VImage upright(const VImage& image, int orientation, Output& output);

// Whether the options ask for other pixels than these, whatever the format.
bool must_repaint(const VImage& image, const Options& options);

// As little change as the format and the options allow, with the overlay on it.
VImage converted(const VImage& upright, const Options& options);

}  // namespace pixelpane
