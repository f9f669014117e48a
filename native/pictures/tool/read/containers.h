// What the chunks of a PNG, the blocks of a GIF and the boxes of HEIF and JPEG 2000 say, where libvips does not pass it
// on.
#pragma once

#include <functional>
#include <optional>

#include "read/cicp.h"
#include "read/input.h"

namespace pixelpane {

// Calls `take` with each chunk before the pixels. The data of one that is huge is left out.
void for_each_png_chunk(const Input& input, const std::function<void(std::string_view type, std::string data)>& take);

std::optional<Cicp> cicp_of_png(const Input& input);
// Of the primary picture of an AVIF or HEIC.
std::optional<Cicp> cicp_of_heif(const Input& input);

// libvips takes the frames that are whole for all that there are. One that lacks only its last byte is whole.
bool is_gif_cut_short(const Input& input);

// Whether a JPEG 2000 says that one of its bands is alpha.
bool jpeg_2000_has_alpha(const Input& input);

}  // namespace pixelpane
