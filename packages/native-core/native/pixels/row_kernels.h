#pragma once

#include <cstdint>

#include "pixels/packing.h"

namespace pwts::pixels {

// Kernels take a multiple of this many pairs of pixels.
constexpr size_t kBlockPairs = 32;
// The bits of fraction in a gain, and in the sum of its products.
constexpr int kGainBits = 13, kSumBits = kGainBits - 8;

// What a kernel makes of each pixel.
struct Recipe {
  // Colour i is `biases[i]` and the sum of `gains[i][j] * (colour j - 128)`.
  int16_t gains[kColors][kColors], biases[kColors];
  // For `reorder`: the byte of the source's pixel that each byte of the result is.
  uint8_t order[kComponents];
  // The bits that are set in alpha, whatever the source has.
  uint8_t opacity;
  // For `reorder`: the byte of the result that is alpha.
  uint8_t alphaByte;
};

// Where one row starts in each plane, and the row below it.
struct Rows {
  uint8_t* at[2][kMaxPlanes];
};

// No byte that is read steers a kernel, so its input may change or overlap its output.
using RowKernel = void (*)(const Rows& in, const Rows& out, size_t pairs, const Recipe&);

// The inner loops, built once for each instruction set. All give the same bytes.
struct RowKernels {
  // Between packings of four bytes for each pixel, if no colour changes.
  RowKernel reorder;
  // By the source's packing, the result's, and whether two rows of the result share their chroma.
  // Such a kernel does both rows. Null unless one side is like RGBA or the result is like I420.
  RowKernel convert[kPackingCount][kPackingCount][2];
};

// `instructionSet` is an index into `dsp::supportedKernels()`.
const RowKernels& rowKernels(size_t instructionSet);

}  // namespace pwts::pixels
