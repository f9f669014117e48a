// Photoshop's image resources, in which JPEG keeps IPTC.
#pragma once

#include "write/metadata.h"

namespace pixelpane::photoshop {

std::string_view iptc_in(std::string_view resources);

// Adds `iptc` unless they have some.
std::string with_iptc(const std::string& resources, const std::string& iptc);

// Removes what would contradict the edits. The new texts are not added, because IPTC limits their length and often
// their letters; programs then take them from XMP.
void edit(std::string& resources, const Edits& edits, const std::optional<Density>& resolution);

}  // namespace pixelpane::photoshop
