#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "pyramid/file.h"

namespace pixelpane::tiff {

struct Malformed : std::runtime_error {
  Malformed() : runtime_error("the file is damaged or truncated (a TIFF directory cannot be read)") {}
};

struct Dialect {
  bool is_big_endian = false, is_bigtiff = false;

  size_t offset_size() const { return is_bigtiff ? 8 : 4; }
  size_t count_size() const { return is_bigtiff ? 8 : 2; }
  size_t entry_size() const { return 4 + 2 * offset_size(); }
  // The header ends with the offset of the first directory.
  uint64_t first_link() const { return offset_size(); }
  std::string encode(uint64_t value, size_t size) const;
};

struct Entry {
  uint16_t type;
  uint64_t count;
  std::string value;          // little-endian, once loaded
  uint64_t value_offset = 0;  // where a value lies that is not loaded

  static Entry of(uint16_t number);
  static Entry of_offsets(const std::vector<uint64_t>& numbers);  // for BigTIFF
  // The first, once loaded.
  uint64_t number() const;
};

using Directory = std::map<uint16_t, Entry>;

// Reads classic TIFF and BigTIFF of either byte order, and throws Malformed.
class Reader {
 public:
  // `read` returns the bytes at an offset, or fewer at the end.
  explicit Reader(std::function<std::string(uint64_t offset, size_t size)> read);
  explicit Reader(const File& file);

  const Dialect& dialect() const { return dialect_; }
  int page_count() const;
  Directory page(int index) const;
  // Values that do not fit their entry are not loaded.
  Directory directory(uint64_t offset) const;
  // False if the value is larger than that.
  bool load(Entry& entry, uint64_t max_bytes = 32 << 10) const;

  // Where the chain of directories starts, and where it goes on after the one at `offset`. 0 is its end.
  uint64_t first_page() const { return number(dialect_.first_link(), dialect_.offset_size()); }
  uint64_t next_page(uint64_t offset) const;

  // A tag's values of any numeric type, up to `count` from the `first`. Only those are read.
  std::vector<double> values(const Directory& directory, uint16_t tag, uint64_t first = 0, uint64_t count = 4096) const;
  double value(const Directory& directory, uint16_t tag, double fallback) const;
  // A tag's bytes. Empty if it is missing, out of reach or huge.
  std::string text(const Directory& directory, uint16_t tag) const;

 private:
  std::string bytes(uint64_t offset, size_t size) const;
  uint64_t number(uint64_t offset, size_t size) const;

  std::function<std::string(uint64_t, size_t)> read_;
  Dialect dialect_;
};

// Collects directories and their values, to be placed at `start` in a file.
class Writer {
 public:
  Writer(Dialect dialect, uint64_t start) : dialect_(dialect), start_(start) {}

  // Returns an entry that points to the directory. Values that are not loaded stay where they are.
  Entry add(const Directory& directory);
  const std::string& bytes() const { return bytes_; }

 private:
  uint64_t append(const std::string& data);

  Dialect dialect_;
  uint64_t start_;
  std::string bytes_;
};

}  // namespace pixelpane::tiff
