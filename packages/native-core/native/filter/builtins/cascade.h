#pragma once

#include <cstddef>
#include <cstdint>

namespace pwts::filter {

// A biquad in transposed direct form II, with a0 = 1.
struct Section {
  float b0 = 1, b1 = 0, b2 = 0, a1 = 0, a2 = 0;
  // What earlier samples add to the next output, and to the one after that.
  float s1 = 0, s2 = 0;
};

// Runs sections in series, with the same rounding as stock on x86-64. `out` may be `in`. A state
// that is no longer finite is cleared at the end.
void runCascade(size_t instructionSet, Section* const* sections, size_t count, const float* in,
                float* out, uint32_t frames);

}  // namespace pwts::filter
