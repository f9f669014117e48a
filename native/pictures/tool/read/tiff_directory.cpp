#include "read/tiff_directory.h"

#include <algorithm>
#include <array>
#include <bit>

namespace pixelpane::tiff {
namespace {

constexpr uint16_t kShort = 3, kLong = 4, kRational = 5, kSignedRational = 10, kFloat = 11, kDouble = 12, kLong8 = 16;
constexpr uint64_t kMaxEntries = 4096;
// Pages are a linked list, which may loop.
constexpr int kMaxPages = 65536;

// 0 for a type that is unknown.
size_t type_size(uint16_t type) {
  constexpr std::array<uint8_t, 19> kSizes{0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
  constexpr uint16_t kUtf8 = 129;  // from EXIF 3
  return type < kSizes.size() ? kSizes[type] : type == kUtf8;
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

double to_double(const std::string& bytes, uint16_t type) {
  const uint64_t bits = from_little_endian(bytes);
  if (type == kRational) return double(uint32_t(bits)) / double(bits >> 32);
  if (type == kSignedRational) return double(int32_t(bits)) / int32_t(bits >> 32);
  if (type == kFloat) return std::bit_cast<float>(uint32_t(bits));
  return type == kDouble ? std::bit_cast<double>(bits) : double(bits);
}

}  // namespace

std::string Dialect::encode(uint64_t value, size_t size) const {
  std::string bytes(size, 0);
  for (size_t i = 0; i < size; ++i) bytes[is_big_endian ? size - 1 - i : i] = char(value >> 8 * i);
  return bytes;
}

Entry Entry::of(uint16_t number) { return {kShort, 1, Dialect().encode(number, 2)}; }

Entry Entry::of_offsets(const std::vector<uint64_t>& numbers) {
  Entry entry{kLong8, numbers.size(), {}};
  for (uint64_t number : numbers) entry.value += Dialect().encode(number, 8);
  return entry;
}

uint64_t Entry::number() const { return from_little_endian(value.substr(0, type_size(type))); }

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
  uint64_t offset = first_page();
  for (; offset != 0 && count < kMaxPages; offset = next_page(offset)) ++count;
  return count;
}

Directory Reader::page(int index) const {
  uint64_t offset = first_page();
  for (int i = 0; i < index; ++i) offset = next_page(offset);
  return directory(offset);
}

Directory Reader::directory(uint64_t offset) const {
  const uint64_t entries = number(offset, dialect_.count_size());
  if (entries > kMaxEntries) throw Malformed();
  const size_t word = dialect_.offset_size();
  const std::string table = bytes(offset + dialect_.count_size(), entries * dialect_.entry_size());
  const auto field = [&](size_t at, size_t size) {
    std::string value = table.substr(at, size);
    if (dialect_.is_big_endian) std::reverse(value.begin(), value.end());
    return from_little_endian(value);
  };
  Directory result;
  for (size_t at = 0; at < table.size(); at += dialect_.entry_size()) {
    Entry entry{uint16_t(field(at + 2, 2)), field(at + 4, word), {}};
    const size_t size = type_size(entry.type);
    if (size == 0) continue;
    if (entry.count <= word / size) {
      entry.value = reordered(table.substr(at + 4 + word, entry.count * size), entry.type, dialect_);
    } else if (!(entry.value_offset = field(at + 4 + word, word))) {
      continue;
    }
    result.emplace(uint16_t(field(at, 2)), std::move(entry));
  }
  return result;
}

std::vector<double> Reader::values(const Directory& directory, uint16_t tag, uint64_t first, uint64_t count) const {
  const auto found = directory.find(tag);
  if (found == directory.end() || first >= found->second.count) return {};
  const Entry& entry = found->second;
  const size_t size = type_size(entry.type), length = std::min(count, entry.count - first) * size;
  const std::string data = entry.value_offset
                               ? reordered(bytes(entry.value_offset + first * size, length), entry.type, dialect_)
                               : entry.value.substr(first * size, length);
  std::vector<double> result;
  for (size_t at = 0; at < length; at += size) result.push_back(to_double(data.substr(at, size), entry.type));
  return result;
}

double Reader::value(const Directory& directory, uint16_t tag, double fallback) const {
  const auto found = values(directory, tag, 0, 1);
  return found.empty() ? fallback : found[0];
}

std::string Reader::text(const Directory& directory, uint16_t tag) const try {
  if (!directory.contains(tag)) return "";
  Entry entry = directory.at(tag);
  // Not reordered: some programs declare a block of bytes as longs.
  if (entry.count > (64 << 20)) return "";
  return entry.value_offset ? bytes(entry.value_offset, entry.count * type_size(entry.type)) : entry.value;
} catch (const Malformed&) {
  return "";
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
