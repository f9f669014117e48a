#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pixelpane {

// A text that the user can set, and where each standard keeps it.
struct TextField {
  std::string_view key;
  uint16_t exif_tag;     // 0 if there is none
  uint16_t windows_tag;  // what Explorer reads: UTF-16, in EXIF
  std::string_view dublin_core;
  uint8_t iptc_dataset;
  std::string_view png_keyword;
};

inline constexpr std::array<TextField, 4> kTextFields{{
    {"title", 0, 40091, "title", 5, "Title"},
    {"description", 270, 0, "description", 120, "Description"},
    {"artist", 315, 40093, "creator", 80, "Author"},
    {"copyright", 33432, 0, "rights", 116, "Copyright"},
}};

// The changes to the metadata that the user has asked for.
struct Edits {
  struct Text {
    TextField field;
    std::string value;  // UTF-8; empty removes the field
  };

  std::vector<Text> texts;
  std::optional<double> dpi;
  bool strips_location = false;

  bool any() const { return !texts.empty() || dpi || strips_location; }
};

}  // namespace pixelpane
