#pragma once

#include "echo/layout.h"

namespace pwts::echo {

// The power of the steady noise in each bin: the average of what stays near the recent minimum.
class NoiseFloor {
 public:
  explicit NoiseFloor(const Layout& layout)
      : power(layout.frame / 2),
        layout_(layout),
        smooth_(power),
        least_(power.size(), kUnknown),
        leastBefore_(least_) {}

  // `echo` is the part of `heard` that is believed to be echo.
  void update(const Floats& heard, const Floats& echo, bool voiced) {
    seconds_ = std::min(seconds_ + layout_.hopSeconds, 10.f);
    const float quick = layout_.share(std::min(0.02f, seconds_ / 4));
    const float slow = layout_.share(std::min(0.4f, seconds_ / 3));
    // Where both ends talk, there may be no pause for seconds.
    const float growth = 1 + layout_.share(voiced ? 0.9f : 0.15f);
    const size_t bins = power.size();
    for (size_t k = 0; k < bins; k++) approach(smooth_[k], heard[k], quick);
    // The first hops are too few for a minimum.
    if (seconds_ < 0.06f) {
      std::copy(smooth_.begin(), smooth_.end(), power.begin());
      return;
    }
#pragma GCC ivdep
    for (size_t k = 0; k < bins; k++) {
      least_[k] = std::min(least_[k], smooth_[k]);
      const float least = std::min(least_[k], leastBefore_[k]), limit = kAboveLeast * least,
                  noise = power[k];
      const bool rises = smooth_[k] > noise;
      const float share = !rises               ? slow
                          : smooth_[k] > limit ? 0
                          : echo[k] > noise    ? slow / 50
                                               : slow;
      power[k] = std::min(std::min(noise + share * (smooth_[k] - noise), limit),
                          std::max(growth * noise, least));
    }
    if ((windowSeconds_ += layout_.hopSeconds) < kWindowSeconds) return;
    windowSeconds_ = 0;
    leastBefore_.swap(least_);
    std::fill(least_.begin(), least_.end(), kUnknown);
  }

  Floats power;

 private:
  static constexpr float kUnknown = 1e10f;
  // The minimum is that of one to two windows. Noise stays within a factor of it.
  static constexpr float kWindowSeconds = 1.3f, kAboveLeast = 12;

  const Layout& layout_;
  Floats smooth_, least_, leastBefore_;
  float seconds_ = 0, windowSeconds_ = 0;
};

}  // namespace pwts::echo
