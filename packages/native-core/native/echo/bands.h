#pragma once

#include <array>

#include "echo/layout.h"

namespace pwts::echo {

// Groups the bins of a short spectrum into bands that are about as wide as the ear's.
class Bands {
 public:
  static constexpr size_t kMax = 48;
  using Powers = std::array<float, kMax>;

  explicit Bands(const Layout& layout) {
    const uint32_t bins = layout.frame / 2;
    const float binHz = float(layout.rate) / layout.frame;
    for (uint32_t edge = 0; edge < bins; count++) {
      edges_[count] = edge;
      if (edge * binHz < 120) firstOfVoice = count + 1;
      if (edge * binHz < 5000) endOfVoice = count + 1;
      const uint32_t width = std::max<uint32_t>(2, edge * 0.17f + 0.5f);
      edge = edge + 2 * width > bins ? bins : edge + width;
    }
    edges_[count] = bins;
  }

  uint32_t width(size_t band) const { return edges_[band + 1] - edges_[band]; }

  // The mean of each band's bins, of which `values` has `density` for each of a short spectrum's.
  Powers gather(const float* values, uint32_t density = 1) const {
    Powers means{};
    for (size_t b = 0; b < count; b++) {
      float even = 0, odd = 0;
      size_t k = edges_[b] * density;
      const size_t end = edges_[b + 1] * density;
      for (; k + 1 < end; k += 2) even += values[k], odd += values[k + 1];
      means[b] = (even + odd + (k < end ? values[k] : 0)) / (width(b) * density);
    }
    return means;
  }

  void spread(const Powers& values, float* bins) const {
    for (size_t b = 0; b < count; b++) std::fill_n(bins + edges_[b], width(b), values[b]);
  }

  size_t count = 0, firstOfVoice = 0, endOfVoice = 0;

 private:
  std::array<uint32_t, kMax + 1> edges_{};
};

inline void powerOf(const Floats& spectrum, Floats& power) {
  const size_t bins = power.size();
  for (size_t k = 0; k < bins; k++) power[k] = square(spectrum[k]) + square(spectrum[bins + k]);
}

}  // namespace pwts::echo
