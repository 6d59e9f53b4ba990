#pragma once

#include <algorithm>
#include <cmath>

#include "dsp/kernels.h"

namespace pwts::dsp {

enum class DitherKind { None, Rectangular, Triangular, Shaped };

// Rounds one channel to the steps of an integer format, which floats hold exactly up to 24 bits.
class Dither {
 public:
  // Channels need different seeds, or their noise would add up in the middle.
  Dither(DitherKind kind, uint32_t bits, uint64_t seed)
      : kind_(kind), scale_(1u << (bits - 1)), start_(seed << 48) {}

  void reset() {
    counter_ = start_;
    lastError_ = olderError_ = 0;
  }

  void apply(float* samples, uint32_t frames) {
    const double second = kind_ == DitherKind::Rectangular ? 0 : 1, step = 1 / scale_;
    for (uint32_t i = 0; i < frames; i++) {
      const uint64_t bits = random();
      const double noise =
          (static_cast<int32_t>(bits) + second * static_cast<int32_t>(bits >> 32)) * 0x1p-32;
      // The encoder clips later, so what it cuts off is not fed back.
      double wanted = std::clamp(samples[i], -2.f, 2.f) * scale_;
      // The error goes through (1 - 1/z)^2.
      if (kind_ == DitherKind::Shaped) wanted += olderError_ - 2 * lastError_;
      const double rounded = std::llrint(wanted + noise);
      olderError_ = lastError_;
      lastError_ = rounded - wanted;
      samples[i] = rounded * step;
    }
  }

 private:
  // SplitMix64.
  uint64_t random() {
    uint64_t bits = counter_ += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    return bits ^ bits >> 31;
  }

  DitherKind kind_;
  double scale_, lastError_ = 0, olderError_ = 0;
  uint64_t start_, counter_ = start_;
};

}  // namespace pwts::dsp
