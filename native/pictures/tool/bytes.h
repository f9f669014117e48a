// Numbers in the two byte orders, and bytes on their way to a file.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "pyramid/file.h"

namespace pixelpane {

using ByteSink = std::function<void(std::string_view)>;

inline std::string little_endian(uint64_t value, size_t size) {
  std::string bytes(size, 0);
  for (size_t i = 0; i < size; ++i) bytes[i] = char(value >> 8 * i);
  return bytes;
}

inline std::string big_endian(uint64_t value, size_t size) {
  std::string bytes = little_endian(value, size);
  std::ranges::reverse(bytes);
  return bytes;
}

// As much of that range as there is.
inline std::string_view part_of(std::string_view bytes, uint64_t at, uint64_t size = SIZE_MAX) {
  return bytes.substr(std::min<uint64_t>(at, bytes.size()), size);
}

inline uint64_t read_big_endian(std::string_view bytes, size_t at, size_t size) {
  uint64_t value = 0;
  for (const uint8_t byte : part_of(bytes, at, size)) value = value << 8 | byte;
  return value;
}

inline uint64_t read_little_endian(std::string_view bytes, size_t at, size_t size) {
  uint64_t value = 0;
  for (int shift = 0; const uint8_t byte : part_of(bytes, at, size)) value |= uint64_t(byte) << 8 * shift++;
  return value;
}

// Shorter than `size` at the end of the file.
inline std::string read_part(const File& file, uint64_t at, size_t size) {
  std::string bytes(size, 0);
  bytes.resize(file.read(at, bytes.data(), size));
  return bytes;
}

// Passes on a range of a file in pieces. Returns how much of it there was.
inline uint64_t pour(const File& file, uint64_t at, uint64_t size, const ByteSink& sink) {
  uint64_t done = 0;
  while (done < size) {
    const std::string piece = read_part(file, at + done, std::min<uint64_t>(size - done, 1 << 20));
    if (piece.empty()) break;
    sink(piece);
    done += piece.size();
  }
  return done;
}

// Writes to `file` from its start.
inline ByteSink appender(File& file) {
  return [&file, at = uint64_t(0)](std::string_view bytes) mutable {
    file.write(at, bytes.data(), bytes.size());
    at += bytes.size();
  };
}

}  // namespace pixelpane
