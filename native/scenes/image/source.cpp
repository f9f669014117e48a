#include "source.h"

#include <charconv>
#include <stdexcept>

namespace pixelpane::image {
namespace {

[[noreturn]] void refuse() { throw std::invalid_argument("the image scene needs an open picture"); }

int number_in(std::string_view word, int least, int most, int base = 10) {
  int value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value, base);
  if (error != std::errc() || end != word.data() + word.size() || value < least || value > most) refuse();
  return value;
}

}  // namespace

Source Source::parse(std::string_view argument) {
  const auto word = [&argument] {
    const std::string_view first = argument.substr(0, argument.find(' '));
    argument.remove_prefix(std::min(argument.size(), first.size() + 1));
    return first;
  };
  const auto number = [&](int least, int most) { return number_in(word(), least, most); };
  const auto text = [&] {
    const std::string_view encoded = word();
    std::string result;
    for (size_t i = 0; i < encoded.size(); i += encoded[i] == '%' ? 3 : 1) {
      result += encoded[i] == '%' ? char(number_in(encoded.substr(i + 1, 2), 0, 255, 16)) : encoded[i];
    }
    return result;
  };
  constexpr int kMaxLevel = 20;
  number(pyramid::kVersion, pyramid::kVersion);
  // Braces make the calls happen in order.
  const Source source{{number(1, pyramid::kMaxSide), number(1, pyramid::kMaxSide), number(1, 3), number(0, 1),
                       number(1, 4), number(0, kMaxLevel), number(0, kMaxLevel)},
                      number(1, 8),
                      number(0, kMaxLevel),
                      path_from_utf8(text()),
                      path_from_utf8(text()),
                      text(),
                      text()};
  const pyramid::Shape& shape = source.shape;
  if (shape.colours == 2 || shape.sample_bytes == 3 || shape.first_level > source.served_levels) refuse();
  return source;
}

}  // namespace pixelpane::image
