#pragma once

#include <cstdint>

#include "pixels/row_kernels.h"

namespace pwts::pixels {

// One side of a conversion.
struct Picture {
  // An index into `kPackings`.
  int packing;
  // Whether the planes after the first have one row for every two.
  bool halfHeight;
  // Whether alpha is real, and not padding.
  bool hasAlpha;
  uint8_t* planes[kMaxPlanes];
  size_t strides[kMaxPlanes];

  size_t rowOf(int plane, size_t y) const { return plane > 0 && halfHeight ? y / 2 : y; }
};

// For each colour of the result: the gains of the source's colours, and an offset.
using ColorMatrix = double[kColors][kColors + 1];

// The most that fixed point holds.
constexpr double kMaxGain = 3.99, kMaxOffset = 512;

// Touches only the bytes of each row that hold pixels, which the caller has checked to exist.
// False if there is no kernel between these packings.
bool convert(const RowKernels&, const Picture& from, const Picture& to, size_t width, size_t height,
             const ColorMatrix&);

}  // namespace pwts::pixels
