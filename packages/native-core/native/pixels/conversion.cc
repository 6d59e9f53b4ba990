#include "pixels/conversion.h"

#include <algorithm>
#include <cmath>

namespace pwts::pixels {
namespace {

Recipe recipeOf(const ColorMatrix& matrix, bool keepsAlpha) {
  Recipe recipe{};
  for (int i = 0; i < kColors; i++) {
    // With a half, so that dropping the fraction rounds.
    double bias = matrix[i][kColors] + 0.5;
    for (int j = 0; j < kColors; j++) {
      recipe.gains[i][j] = std::lround(matrix[i][j] * (1 << kGainBits));
      bias += 128 * matrix[i][j];
    }
    // One more makes up for the products, which are rounded down.
    recipe.biases[i] = std::lround(bias * (1 << kSumBits)) + 1;
  }
  recipe.opacity = keepsAlpha ? 0 : 255;
  return recipe;
}

// Completes the recipe for `reorder`, if that is all that the conversion takes.
bool planReorder(const Packing& from, const Packing& to, const ColorMatrix& matrix,
                 Recipe& recipe) {
  if (from.samples[kAlpha] == 0 || to.samples[kAlpha] == 0) return false;
  const int* sources = from.planes[0].component;
  for (int byte = 0; byte < kComponents; byte++) {
    int component = to.planes[0].component[byte];
    if (component == kAlpha) {
      recipe.alphaByte = byte;
    } else {
      const auto& row = matrix[component];
      component = std::find(row, row + kColors, 1) - row;
      if (component == kColors || std::ranges::count(row, 0) != kColors) return false;
    }
    recipe.order[byte] = std::find(sources, sources + kComponents, component) - sources;
  }
  return true;
}

// Row `y` and the next, which at the bottom is the same one again.
Rows rowsAt(const Picture& picture, size_t y, size_t height) {
  Rows rows{};
  for (size_t row = 0; row < 2; row++) {
    for (int p = 0; p < kPackings[picture.packing].planeCount; p++) {
      rows.at[row][p] =
          picture.planes[p] + picture.rowOf(p, std::min(y + row, height - 1)) * picture.strides[p];
    }
  }
  return rows;
}

// Stands in for the ends of rows that do not fill a block, as a kernel would overrun those.
class RowEnds {
 public:
  RowEnds(const Picture& picture, size_t width)
      : packing_(kPackings[picture.packing]), width_(width % (2 * kBlockPairs)) {
    for (int p = 0; p < packing_.planeCount; p++) {
      starts_[p] = packing_.planes[p].rowBytes(width - width_);
      lengths_[p] = packing_.planes[p].rowBytes(width_);
      for (int row = 0; row < 2; row++) rows.at[row][p] = bytes_[picture.rowOf(p, row)][p];
    }
  }

  void copyFrom(const Rows& whole, size_t row) {
    for (int p = 0; p < packing_.planeCount; p++) {
      std::copy_n(whole.at[row][p] + starts_[p], lengths_[p], rows.at[row][p]);
      if (width_ % 2) repeatLastPixel(packing_.planes[p], rows.at[row][p]);
    }
  }

  void copyTo(const Rows& whole, size_t row) const {
    for (int p = 0; p < packing_.planeCount; p++)
      std::copy_n(rows.at[row][p], lengths_[p], whole.at[row][p] + starts_[p]);
  }

  Rows rows{};

 private:
  // The average of the last pair is then that of its only pixel.
  void repeatLastPixel(const Packing::Plane& plane, uint8_t* row) const {
    uint8_t* pair = row + width_ / 2 * plane.bytes;
    uint8_t left[kComponents] = {};
    for (int byte = 0; byte < plane.bytes; byte++) {
      if (plane.side[byte] == 0) left[plane.component[byte]] = pair[byte];
      pair[byte] = left[plane.component[byte]];
    }
  }

  const Packing& packing_;
  const size_t width_;
  size_t starts_[kMaxPlanes] = {}, lengths_[kMaxPlanes] = {};
  uint8_t bytes_[2][kMaxPlanes][kBlockPairs * kMaxPairBytes] = {};
};

}  // namespace

bool convert(const RowKernels& kernels, const Picture& from, const Picture& to, size_t width,
             size_t height, const ColorMatrix& matrix) {
  RowKernel kernel = kernels.convert[from.packing][to.packing][to.halfHeight];
  Recipe recipe = recipeOf(matrix, from.hasAlpha && to.hasAlpha);
  if (!kernel) return false;
  if (planReorder(kPackings[from.packing], kPackings[to.packing], matrix, recipe))
    kernel = kernels.reorder;

  const size_t rowCount = to.halfHeight ? 2 : 1, pairs = width / 2 / kBlockPairs * kBlockPairs;
  RowEnds inEnds(from, width), outEnds(to, width);
  for (size_t y = 0; y < height; y += rowCount) {
    const Rows in = rowsAt(from, y, height), out = rowsAt(to, y, height);
    kernel(in, out, pairs, recipe);
    if (2 * pairs == width) continue;
    for (size_t row = 0; row < rowCount; row++) inEnds.copyFrom(in, row);
    kernel(inEnds.rows, outEnds.rows, kBlockPairs, recipe);
    for (size_t row = 0; row < rowCount; row++) outEnds.copyTo(out, row);
  }
  return true;
}

}  // namespace pwts::pixels
