#pragma once

#include <cmath>
#include <cstddef>

namespace pwts::dsp {

// The lanes of a vector, for an index into `supportedKernels()`.
constexpr size_t lanesOf(size_t instructionSet) { return size_t{4} << instructionSet; }

// `count` is a power of two, and `index` is below it.
[[gnu::always_inline]] constexpr size_t reverseBits(size_t index, size_t count) {
  size_t reversed = 0;
#pragma GCC unroll 4
  for (size_t bit = 1; bit < count; bit *= 2) reversed = 2 * reversed + !!(index & bit);
  return reversed;
}

// Writes the point that lies `circles` round the unit circle to an array in which `lanes` real
// parts alternate with as many imaginary ones.
inline void setTurn(float* turns, size_t lanes, size_t index, double circles) {
  float* const real = turns + index / lanes * 2 * lanes + index % lanes;
  real[0] = std::cos(2 * M_PI * circles);
  real[lanes] = std::sin(2 * M_PI * circles);
}

}  // namespace pwts::dsp
