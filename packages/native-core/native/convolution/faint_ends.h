// Stock loses the faint end of a response, and those of its first two sections. For a quiet
// response that makes a difference of -90 dB, so our filters do the same.
#pragma once

#include <cmath>
#include <span>

#include "filter/settings.h"

namespace pwts::convolution {

inline size_t sectionOf(const filter::Settings& settings) {
  return settings["section"].number(0, 1 << 23, 0);
}

// Returns how many taps come before the faint end.
inline size_t silenceFaintEnd(std::span<float> taps) {
  size_t count = taps.size();
  while (count > 0 && std::abs(taps[count - 1]) < 1e-6f) taps[--count] = 0;
  return count;
}

}  // namespace pwts::convolution
