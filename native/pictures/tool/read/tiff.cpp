// What the samples of a TIFF's page mean.
#include <cmath>

#include "read/colour.h"
#include "read/metadata.h"
#include "read/page.h"
#include "read/tiff_blocks.h"
#include "read/tiff_pages.h"
#include "read/tiff_tags.h"

namespace pixelpane {
namespace {

using namespace tiff;

VImage with_colour(const VImage& samples, const std::function<VImage(const VImage&)>& convert) {
  const VImage colour = convert(samples.extract_band(0, VImage::option()->set("n", 3)));
  if (samples.bands() == 3) return colour;
  return colour.bandjoin(samples.extract_band(3, VImage::option()->set("n", samples.bands() - 3)));
}

VImage rgb_from_ycbcr(const VImage& samples, const Reader& reader, const Directory& directory) {
  std::vector<double> luma = reader.values(directory, kYCbCrCoefficients);
  std::vector<double> range = reader.values(directory, kReferenceBlackWhite);
  if (luma.size() != 3 || !(luma[1] > 0)) luma = {0.299, 0.587, 0.114};
  if (range.size() != 6 || !(range[1] > range[0] && range[3] > range[2] && range[5] > range[4] && range[2] > 0)) {
    range = {0, 255, 128, 255, 128, 255};
  }
  std::vector<double> scale, shift;
  for (int i = 0; i < 3; ++i) {
    scale.push_back((i ? 127 : 255) / (range[2 * i + 1] - range[2 * i]));
    shift.push_back(-range[2 * i] * scale[i]);
  }
  const double red = 2 - 2 * luma[0], blue = 2 - 2 * luma[2];
  const VImage matrix = VImage::new_matrixv(3, 3, 1.0, 0.0, red, 1.0, -luma[2] * blue / luma[1],
                                            -luma[0] * red / luma[1], 1.0, blue, 0.0);
  return with_colour(samples, [&](const VImage& ycc) {
    return (ycc.linear(scale, shift).recomb(matrix) + 0.5).cast(VIPS_FORMAT_UCHAR);
  });
}

// To the 16-bit form of libvips, where lightness and any alpha end at 32767, and a and b are signed.
VImage labs_from_lab(const VImage& samples, int bits, bool is_signed) {
  const double full = std::ldexp(1, bits);
  std::vector<VImage> bands;
  for (int i = 0; i < samples.bands(); ++i) {
    const VImage band = samples[i];
    const VImage centred = is_signed ? (band >= full / 2).ifthenelse(band - full, band) : band - full / 2;
    bands.push_back(i == 1 || i == 2 ? centred * (65536 / full) : band * (32767 / (full - 1)));
  }
  return VImage::bandjoin(bands)
      .cast(VIPS_FORMAT_SHORT)
      .copy(VImage::option()->set("interpretation", VIPS_INTERPRETATION_LABS));
}

int colours_of(int model, int bands, int extras) {
  if (model == kPalette) return bands - extras;  // one, if all its colours are grey
  if (model == kCmyk && bands >= 4) return 4;
  return bands >= 3 && model != kGrey && model != kWhiteIsZero && model != kMask && model != kCmyk ? 3 : 1;
}

VImage interpreted(VImage samples, const Codec& codec, const Reader& reader, const Directory& directory) {
  const int colours = colours_of(codec.model, samples.bands(), int(reader.value(directory, kSamplesPerPixel, 1)) - 1);
  const bool is_lab = colours == 3 && (codec.model == kLab || codec.model == kUnsignedLab);
  if (is_lab && vips_band_format_isuint(samples.format())) {
    return labs_from_lab(samples, codec.bits, codec.model == kLab);
  }
  if (is_lab) return samples;
  if (codec.model == kLogLuv) return samples.colourspace(VIPS_INTERPRETATION_scRGB);
  if (codec.model == kYCbCr) samples = rgb_from_ycbcr(samples, reader, directory);
  samples = labelled(samples, colours);
  if (samples.format() == VIPS_FORMAT_USHORT && codec.bits < 16 && codec.model != kPalette) {
    const int full = (1 << codec.bits) - 1;
    if (codec.model == kWhiteIsZero) samples = labelled((full - samples).cast(VIPS_FORMAT_USHORT), colours);
    set_full_scale(samples, full);
  }
  return samples;
}

Level level_of(const Input& input, const Raster& picture, double blank, bool& is_cut_short) {
  const auto blocks = std::make_shared<const Blocks>(input, picture.directory, blank);
  const auto mask = picture.mask ? std::make_shared<const Blocks>(input, *picture.mask, 0) : nullptr;
  is_cut_short |= blocks->is_cut_short() || (mask && mask->is_cut_short());
  const auto load = [=, directory = picture.directory](Level::Use use) {
    const VImage samples = interpreted(Blocks::image(blocks, use), blocks->codec(), Reader(*input.file), directory);
    if (!mask) return samples;
    return samples.bandjoin((Blocks::image(mask, use)[0] * (full_scale(samples) / 255)).cast(samples.format()));
  };
  const bool is_streamed = !blocks->block_height() || (mask && !mask->block_height());
  return {int(picture.width), int(picture.height), load, is_streamed ? 0 : blocks->codec().block_width,
          blocks->block_height()};
}

void add_metadata(VImage& image, const Reader& reader, const Directory& directory) {
  for (const auto& [tag, name] : {std::pair{kIccProfile, VIPS_META_ICC_NAME},
                                  {kXmp, VIPS_META_XMP_NAME},
                                  {kIptc, VIPS_META_IPTC_NAME},
                                  {kPhotoshop, VIPS_META_PHOTOSHOP_NAME}}) {
    if (const std::string bytes = reader.text(directory, tag); !bytes.empty()) set_blob(image, name, bytes);
  }
  const std::string description = reader.text(directory, kDescription);
  if (!description.empty()) image.set(VIPS_META_IMAGEDESCRIPTION, description.c_str());
  image.set(VIPS_META_ORIENTATION, int(std::clamp(reader.value(directory, kOrientation, 1), 1.0, 9.0)));
  image.set(VIPS_META_BITS_PER_SAMPLE, int(reader.value(directory, kBitsPerSample, 1)));
  if (reader.value(directory, kPhotometric, kGrey) == double(kPalette)) image.set(VIPS_META_PALETTE, 1);
}

std::optional<double> nodata_of(const Reader& reader, const Directory& directory) {
  const std::string text = reader.text(directory, kGdalNodata);
  char* end;
  const double value = g_ascii_strtod(text.c_str(), &end);
  const bool is_index = reader.value(directory, kPhotometric, kGrey) == double(kPalette);
  return end == text.c_str() || is_index ? std::nullopt : std::optional(value);
}

}  // namespace

Page open_tiff(const Input& input, PageChoice choice) {
  const Reader reader(*input.file);
  if (!*input.tiff_contents) *input.tiff_contents = contents_of(reader);
  const Contents& contents = **input.tiff_contents;
  Page page;
  page.count = int(contents.pages.size());
  if (choice.directory) check_page(*choice.directory, int(contents.chain.size()));
  page.index = choice.directory ? contents.chain[*choice.directory].page : choice.page;
  check_page(page.index, page.count);
  const PageRasters& found = contents.pages[page.index];
  const Directory& directory = found.levels[0].directory;
  page.name = found.name;
  page.directory = directory;
  page.mask_directory = found.levels[0].mask;
  page.link = contents.chain[std::min<size_t>(choice.directory.value_or(page.index), contents.chain.size() - 1)];
  page.is_tiled = directory.contains(kTileWidth);
  page.nodata = nodata_of(reader, directory);
  page.resolution = resolution_in(reader, directory);
  page.has_map_position =
      directory.contains(kModelTiepoint) || directory.contains(kModelTransformation) || directory.contains(kGeoKeys);

  bool is_cut_short = contents.is_cut_short;
  for (const Raster& picture : found.levels) {
    try {
      page.levels.push_back(level_of(input, picture, page.nodata.value_or(0), is_cut_short));
    } catch (const std::exception&) {
      if (page.levels.empty()) throw;  // Without its levels, a picture is only slower.
    }
  }
  if (is_cut_short) page.damage = damaged("its end is missing");
  page.samples = page.levels[0].load(Level::Use::kRows).copy();
  add_metadata(page.samples, reader, directory);
  page.samples = with_exif_of_tiff(page.samples, reader, directory);

  const int bands = page.samples.bands() - page.mask_directory.has_value();
  const int stored_bands = int(reader.value(directory, kSamplesPerPixel, 1));
  page.colours = colours_of(Codec(input, reader, directory).model, bands, stored_bands - 1);
  constexpr double kAssociated = 1, kUnassociated = 2;
  const std::vector<double> extras = reader.values(directory, kExtraSamples);
  for (int i = int(extras.size()), band = bands; i-- > 0 && band-- > page.colours;) {
    if (extras[i] != kAssociated && extras[i] != kUnassociated) continue;
    page.alpha_band = band;
    page.is_premultiplied = extras[i] == kAssociated;
  }
  if (page.mask_directory && !page.alpha_band) page.alpha_band = bands;
  return page;
}

}  // namespace pixelpane
