#pragma once

#include <array>

#include "echo/layout.h"

namespace pwts::echo {

// Groups the bins of a short spectrum into bands that are about as wide as the ear's.
class Bands {
 public:
  static constexpr size_t kMax = 48;
  using Powers = std::array<float, kMax>;

  explicit Bands(const Layout& layout) : binHz_(float(layout.rate) / layout.frame) {
    const uint32_t bins = layout.frame / 2;
    for (uint32_t edge = 0; edge < bins; count++) {
      edges_[count] = edge;
      if (edge * binHz_ < 120) firstOfVoice = count + 1;
      if (edge * binHz_ < 7000) endOfVoice = count + 1;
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
      const float *at = values + edges_[b] * density, *end = values + edges_[b + 1] * density;
      float sums[4]{};
      for (; at + 4 <= end; at += 4) {
        for (size_t i = 0; i < 4; i++) sums[i] += at[i];
      }
      while (at < end) sums[0] += *at++;
      means[b] = ((sums[0] + sums[1]) + (sums[2] + sums[3])) / (width(b) * density);
    }
    return means;
  }

  // The power of all bins, as the level of each if it were spread evenly over 4 kHz.
  float total(const Powers& powers) const {
    float sum = 0;
    for (size_t b = 0; b < count; b++) sum += powers[b] * width(b);
    return sum * binHz_ / 4000;
  }

  // The sum over the bands that matter to a voice.
  float ofVoice(const Powers& powers) const {
    float sum = 0;
    for (size_t b = firstOfVoice; b < endOfVoice; b++) sum += powers[b];
    return sum;
  }

  void spread(const Powers& values, float* bins, uint32_t density = 1) const {
    for (size_t b = 0; b < count; b++)
      std::fill_n(bins + edges_[b] * density, width(b) * density, values[b]);
  }

  size_t count = 0, firstOfVoice = 0, endOfVoice = 0;

 private:
  const float binHz_;
  std::array<uint32_t, kMax + 1> edges_{};
};

}  // namespace pwts::echo
