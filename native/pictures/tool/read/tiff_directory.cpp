#include "read/tiff_directory.h"

#include <algorithm>
#include <array>

namespace pixelpane::tiff {
namespace {

constexpr uint16_t kShort = 3, kLong = 4, kRational = 5, kSignedRational = 10, kLong8 = 16;
constexpr uint64_t kMaxEntries = 4096;
// Pages are a linked list, which may loop.
constexpr int kMaxPages = 65536;

// 0 for a type that is unknown.
size_t type_size(uint16_t type) {
  constexpr std::array<uint8_t, 19> kSizes{0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
  return type < kSizes.size() ? kSizes[type] : 0;
}

// Converts a value between little-endian and the dialect's order, either way.
std::string reordered(std::string value, uint16_t type, const Dialect& dialect) {
  const size_t unit = type == kRational || type == kSignedRational ? 4 : type_size(type);
  for (size_t at = 0; dialect.is_big_endian && at + unit <= value.size(); at += unit) {
    std::reverse(value.begin() + at, value.begin() + at + unit);
  }
  return value;
}

uint64_t from_little_endian(const std::string& bytes) {
  uint64_t value = 0;
  for (size_t i = std::min<size_t>(bytes.size(), 8); i-- > 0;) value = value << 8 | uint8_t(bytes[i]);
  return value;
}

}  // namespace

std::string Dialect::encode(uint64_t value, size_t size) const {
  std::string bytes(size, 0);
  for (size_t i = 0; i < size; ++i) bytes[is_big_endian ? size - 1 - i : i] = char(value >> 8 * i);
  return bytes;
}

Entry Entry::of(uint16_t number) { return {kShort, 1, Dialect().encode(number, 2)}; }

uint64_t Entry::number() const { return from_little_endian(value); }

Reader::Reader(std::function<std::string(uint64_t, size_t)> read) : read_(std::move(read)) {
  dialect_.is_big_endian = bytes(0, 2) == "MM";
  const uint64_t version = number(2, 2);
  if (version != 42 && version != 43) throw Malformed();
  dialect_.is_bigtiff = version == 43;
}

Reader::Reader(const File& file)
    : Reader([&file](uint64_t offset, size_t size) {
        std::string bytes(size, 0);
        bytes.resize(file.read(offset, bytes.data(), size));
        return bytes;
      }) {}

uint64_t Reader::next_page(uint64_t offset) const {
  const uint64_t entries = number(offset, dialect_.count_size());
  return number(offset + dialect_.count_size() + entries * dialect_.entry_size(), dialect_.offset_size());
}

int Reader::page_count() const {
  int count = 0;
  uint64_t offset = number(dialect_.first_link(), dialect_.offset_size());
  for (; offset != 0 && count < kMaxPages; offset = next_page(offset)) ++count;
  return count;
}

Directory Reader::page(int index) const {
  uint64_t offset = number(dialect_.first_link(), dialect_.offset_size());
  for (int i = 0; i < index; ++i) offset = next_page(offset);
  return directory(offset);
}

Directory Reader::directory(uint64_t offset) const {
  const uint64_t entries = number(offset, dialect_.count_size());
  if (entries > kMaxEntries) throw Malformed();
  const size_t word = dialect_.offset_size();
  Directory result;
  for (uint64_t i = 0; i < entries; ++i) {
    const uint64_t at = offset + dialect_.count_size() + i * dialect_.entry_size();
    Entry entry{uint16_t(number(at + 2, 2)), number(at + 4, word), {}};
    const size_t size = type_size(entry.type);
    if (size == 0) continue;
    if (entry.count <= word / size) {
      entry.value = reordered(bytes(at + 4 + word, entry.count * size), entry.type, dialect_);
    } else if (!(entry.value_offset = number(at + 4 + word, word))) {
      continue;
    }
    result.emplace(uint16_t(number(at, 2)), std::move(entry));
  }
  return result;
}

bool Reader::load(Entry& entry, uint64_t max_bytes) const {
  if (entry.value_offset == 0) return true;
  const size_t size = type_size(entry.type);
  if (entry.count > max_bytes / size) return false;
  entry.value = reordered(bytes(entry.value_offset, entry.count * size), entry.type, dialect_);
  entry.value_offset = 0;
  return true;
}

std::string Reader::bytes(uint64_t offset, size_t size) const {
  std::string result = offset >> 62 ? "" : read_(offset, size);
  if (result.size() != size) throw Malformed();
  return result;
}

uint64_t Reader::number(uint64_t offset, size_t size) const {
  std::string value = bytes(offset, size);
  if (dialect_.is_big_endian) std::reverse(value.begin(), value.end());
  return from_little_endian(value);
}

Entry Writer::add(const Directory& directory) {
  const size_t word = dialect_.offset_size();
  std::string table = dialect_.encode(directory.size(), dialect_.count_size());
  for (const auto& [tag, entry] : directory) {
    std::string value = reordered(entry.value, entry.type, dialect_);
    if (entry.value_offset) value = dialect_.encode(entry.value_offset, word);
    if (value.size() > word) value = dialect_.encode(append(value), word);
    value.resize(word);
    table += dialect_.encode(tag, 2) + dialect_.encode(entry.type, 2) + dialect_.encode(entry.count, word) + value;
  }
  table += dialect_.encode(0, word);  // no next directory
  return {dialect_.is_bigtiff ? kLong8 : kLong, 1, Dialect().encode(append(table), word)};
}

uint64_t Writer::append(const std::string& data) {
  if ((start_ + bytes_.size()) % 2) bytes_ += '\0';
  bytes_ += data;
  return start_ + bytes_.size() - data.size();
}

}  // namespace pixelpane::tiff
