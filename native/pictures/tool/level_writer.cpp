#include "level_writer.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "pyramid/checksum.h"

// The loops below are written for the compiler to vectorise. Where it can, it adds a version for AVX2.
#if defined(__x86_64__) && defined(__GLIBC__)
#define PIXELPANE_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define PIXELPANE_VECTORISED
#endif

namespace pixelpane {
namespace {

using pyramid::kTileSize;

// Pixel i of the coarser level is made of pixels 2i - 3 to 2i + 4.
constexpr int kTaps = 8, kTapsBefore = 3;

// A low-pass filter close to Lanczos 2. A plain mean of two would let half of a three-pixel pattern through, as moire;
// this passes an eighth. The sums fit 16 bits.
PIXELPANE_VECTORISED void filter(const std::array<const uint8_t*, kTaps> taps, uint8_t* __restrict out, size_t count) {
  const auto [a, b, c, d, e, f, g, h] = taps;
  for (size_t i = 0; i < count; ++i) {
    const auto sum = int16_t(27 * (d[i] + e[i]) + 8 * (c[i] + f[i]) - 2 * (b[i] + g[i]) - (a[i] + h[i]) + 32);
    out[i] = uint8_t(std::clamp<int16_t>(int16_t(sum >> 6), 0, 255));
  }
}

// Keeps every other pixel, in place. Four bytes are moved even for three, as one instruction.
void drop_odd_pixels(uint8_t* row, int kept, int channels) {
  for (size_t i = 1; i < size_t(kept); ++i) std::memmove(row + i * channels, row + 2 * i * channels, 4);
}

}  // namespace

LevelWriter::LevelWriter(File& file, std::span<const pyramid::Level> levels)
    : file_(file),
      level_(levels.front()),
      row_bytes_(size_t(level_.width) * level_.channels),
      tiles_(row_bytes_ * std::min(kTileSize, level_.height)) {
  if (levels.size() == 1) return;
  coarser_ = std::make_unique<LevelWriter>(file, levels.subspan(1));
  recent_rows_.resize(row_bytes_ * kTaps);
  padded_row_.resize(row_bytes_ + kTaps * level_.channels);
  reduced_row_.resize(row_bytes_ + 1);
}

void LevelWriter::add_row(const uint8_t* pixels) {
  const int y = y_++, row = y / kTileSize;
  const bool is_last = y_ == level_.height;
  const uint64_t start = level_.slot(0, row).offset;
  for (int column = 0; column < level_.columns(); ++column) {
    const pyramid::Slot slot = level_.slot(column, row);
    const size_t bytes = size_t(slot.width) * level_.channels;
    std::memcpy(&tiles_[slot.offset - start + y % kTileSize * bytes],
                pixels + size_t(column) * kTileSize * level_.channels, bytes);
  }
  if (is_last || y_ % kTileSize == 0) write_tiles(row);

  if (!coarser_) return;
  std::memcpy(recent_row(y), pixels, row_bytes_);
  while (coarser_->y_ < coarser_->level_.height && (is_last || 2 * coarser_->y_ - kTapsBefore + kTaps <= y_)) {
    reduce_row(coarser_->y_);
  }
}

// The checksums go last: a reader takes one as the sign that its tile is there.
void LevelWriter::write_tiles(int row) {
  const pyramid::Slot first = level_.slot(0, row);
  std::vector<uint64_t> checksums;
  for (int column = 0; column < level_.columns(); ++column) {
    const pyramid::Slot slot = level_.slot(column, row);
    checksums.push_back(pyramid::checksum(slot, &tiles_[slot.offset - first.offset]));
  }
  file_.write(first.offset, tiles_.data(), row_bytes_ * first.height);
  file_.write(first.checksum_offset, checksums.data(), checksums.size() * sizeof(uint64_t));
}

void LevelWriter::reduce_row(int coarser_y) {
  const int channels = level_.channels;
  std::array<const uint8_t*, kTaps> taps;
  for (int i = 0; i < kTaps; ++i) taps[i] = recent_row(std::clamp(2 * coarser_y - kTapsBefore + i, 0, y_ - 1));
  uint8_t* const middle = &padded_row_[kTapsBefore * channels];
  filter(taps, middle, row_bytes_);

  for (int i = 1; i <= kTapsBefore; ++i) std::memcpy(middle - i * channels, middle, channels);
  uint8_t* const last = middle + row_bytes_ - channels;
  for (int i = 1; i < kTaps - kTapsBefore; ++i) std::memcpy(last + i * channels, last, channels);
  // Filtering every pixel and dropping half is quicker than stepping through interleaved channels.
  for (int i = 0; i < kTaps; ++i) taps[i] = &padded_row_[i * channels];
  filter(taps, reduced_row_.data(), row_bytes_);
  drop_odd_pixels(reduced_row_.data(), coarser_->level_.width, channels);
  coarser_->add_row(reduced_row_.data());
}

uint8_t* LevelWriter::recent_row(int y) { return &recent_rows_[y % kTaps * row_bytes_]; }

}  // namespace pixelpane
