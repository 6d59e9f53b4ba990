#pragma once

#include "echo/bands.h"

namespace pwts::echo {

// The most power gain that the echo path can have in each band: the microphone's power over the
// reference's, mostly from when the reference is loud. It scales what the filters expect to find.
class PathGain {
 public:
  PathGain(const Layout& layout, const Bands& bands)
      : bins(layout.frame), layout_(layout), bands_(bands) {}

  void update(const Bands::Powers& heard, const Bands::Powers& played) {
    const float share = layout_.share(2);
    Bands::Powers likely;
    for (size_t b = 0; b < Bands::kMax; b++) {
      // The room keeps a sound for a while.
      approach(played_[b], played[b], layout_.share(0.03f));
      const float power = played_[b] + 0.1f * kQuietPower, weight = std::sqrt(power);
      approach(heardSums_[b], weight * heard[b], share);
      approach(playedSums_[b], weight * power, share);
      gains[b] = std::min(heardSums_[b] / playedSums_[b], kMostGain);
      likely[b] = std::min(gains[b], kMostLikelyGain);
    }
    bands_.spread(likely, bins.data(), 2);
  }

  void forget() { heardSums_ = playedSums_ = {}; }

  Bands::Powers gains{};
  // For each bin of a long spectrum, with a tighter cap to keep the filters from fitting noise.
  Floats bins;

 private:
  static constexpr float kMostGain = 1e4f, kMostLikelyGain = 100;

  const Layout& layout_;
  const Bands& bands_;
  Bands::Powers played_{}, heardSums_{}, playedSums_{};
};

}  // namespace pwts::echo
