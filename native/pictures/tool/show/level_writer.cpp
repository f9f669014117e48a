#include "show/level_writer.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>

#include "pyramid/seal.h"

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

using Taps = std::array<const uint8_t*, kTaps>;

// A low-pass filter close to Lanczos 2. A plain mean of two would let half of a three-pixel pattern through, as moire;
// this passes an eighth. The sums of bytes fit 16 bits.
template <class Sample, class Sum>
inline void filter(const Taps& taps, Sample* __restrict out, size_t count) {
  const auto [a, b, c, d, e, f, g, h] = std::bit_cast<std::array<const Sample*, kTaps>>(taps);
  for (size_t i = 0; i < count; ++i) {
    const auto sum = Sum(27 * (d[i] + e[i]) + 8 * (c[i] + f[i]) - 2 * (b[i] + g[i]) - (a[i] + h[i]));
    if constexpr (std::is_integral_v<Sample>) {
      out[i] = Sample(std::clamp<Sum>(Sum(Sum(sum + 32) >> 6), 0, std::numeric_limits<Sample>::max()));
    } else {
      out[i] = sum / 64;
    }
  }
}

PIXELPANE_VECTORISED void filter(const Taps& taps, uint8_t* out, size_t bytes, int sample_bytes) {
  if (sample_bytes == 1) filter<uint8_t, int16_t>(taps, out, bytes);
  if (sample_bytes == 2) filter<uint16_t, int32_t>(taps, reinterpret_cast<uint16_t*>(out), bytes / 2);
  if (sample_bytes == 4) filter<float, float>(taps, reinterpret_cast<float*>(out), bytes / 4);
}

// Deals pixels out to two rows in turn. Moving kBytes, which may be more than a pixel, is one instruction.
template <size_t kBytes>
void deal(const uint8_t* in, uint8_t* even, uint8_t* odd, size_t pairs, size_t pixel) {
  for (size_t i = 0; i < pairs; ++i) {
    std::memcpy(even + i * pixel, in + 2 * i * pixel, kBytes);
    std::memcpy(odd + i * pixel, in + (2 * i + 1) * pixel, kBytes);
  }
}
constexpr size_t kMaxPixelBytes = 16;

}  // namespace

LevelWriter::LevelWriter(File& file, std::span<const pyramid::Level> levels, int sample_bytes)
    : file_(file),
      level_(levels.front()),
      sample_bytes_(sample_bytes),
      row_bytes_(size_t(level_.width) * level_.pixel_bytes),
      is_stored_(level_.is_stored()),
      tiles_(is_stored_ ? row_bytes_ * std::min(kTileSize, level_.height) : 0) {
  if (levels.size() == 1) return;
  coarser_ = std::make_unique<LevelWriter>(file, levels.subspan(1), sample_bytes);
  recent_rows_.resize(row_bytes_ * kTaps);
  for (auto* row : {&padded_row_, &even_, &odd_}) row->resize(row_bytes_ + (kTaps + 2) * kMaxPixelBytes);
}

void LevelWriter::add_row(const uint8_t* pixels) {
  const int y = y_++, row = y / kTileSize;
  const bool is_last = y_ == level_.height;
  const uint64_t start = level_.slot(0, row).offset;
  for (int column = 0; is_stored_ && column < level_.columns(); ++column) {
    const pyramid::Slot slot = level_.slot(column, row);
    const size_t bytes = size_t(slot.width) * level_.pixel_bytes;
    std::memcpy(&tiles_[slot.offset - start + y % kTileSize * bytes],
                pixels + size_t(column) * kTileSize * level_.pixel_bytes, bytes);
  }
  if (is_last || y_ % kTileSize == 0) write_tiles();

  if (!coarser_) return;
  std::memcpy(recent_row(y), pixels, row_bytes_);
  while (coarser_->y_ < coarser_->level_.height && (is_last || 2 * coarser_->y_ - kTapsBefore + kTaps <= y_)) {
    reduce_row(coarser_->y_);
  }
}

void LevelWriter::flush() {
  if (!is_fine(level_)) write_tiles();
  if (coarser_) coarser_->flush();
}

void LevelWriter::skip_fine_levels() {
  if (!is_fine(level_)) return;
  is_stored_ = false;
  coarser_->skip_fine_levels();
}

// The seals go last: a reader takes one as the sign that its rows are there.
void LevelWriter::write_tiles() {
  if (std::exchange(written_y_, y_) == y_ || !is_stored_) return;
  const int row = (y_ - 1) / kTileSize;
  const pyramid::Slot first = level_.slot(0, row);
  std::vector<uint64_t> seals;
  for (int column = 0; column < level_.columns(); ++column) {
    const pyramid::Slot slot = level_.slot(column, row);
    seals.push_back(pyramid::seal_of(slot, &tiles_[slot.offset - first.offset], y_ - row * kTileSize));
  }
  file_.write(first.offset, tiles_.data(), row_bytes_ * first.height);
  file_.write(first.seal_offset, seals.data(), seals.size() * sizeof(uint64_t));
}

void LevelWriter::reduce_row(int coarser_y) {
  const int pixel = level_.pixel_bytes;
  Taps taps;
  for (int i = 0; i < kTaps; ++i) taps[i] = recent_row(std::clamp(2 * coarser_y - kTapsBefore + i, 0, y_ - 1));
  uint8_t* const middle = &padded_row_[kTapsBefore * pixel];
  filter(taps, middle, row_bytes_, sample_bytes_);

  for (int i = 1; i <= kTapsBefore; ++i) std::memcpy(middle - i * pixel, middle, pixel);
  uint8_t* const last = middle + row_bytes_ - pixel;
  for (int i = 1; i < kTaps - kTapsBefore; ++i) std::memcpy(last + i * pixel, last, pixel);
  // With the even and the odd pixels apart, each tap is a plain run of samples, whatever the channels.
  const size_t pairs = coarser_->level_.width + kTaps / 2 - 1;
  (pixel <= 4 ? deal<4> : deal<kMaxPixelBytes>)(padded_row_.data(), even_.data(), odd_.data(), pairs, pixel);
  for (int i = 0; i < kTaps; ++i) taps[i] = &(i % 2 ? odd_ : even_)[i / 2 * pixel];
  filter(taps, padded_row_.data(), coarser_->row_bytes_, sample_bytes_);
  coarser_->add_row(padded_row_.data());
}

uint8_t* LevelWriter::recent_row(int y) { return &recent_rows_[y % kTaps * row_bytes_]; }

}  // namespace pixelpane
