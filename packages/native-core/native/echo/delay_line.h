#pragma once

#include "echo/toolbox.h"

namespace pwts::echo {

// The past of the reference channels, which can be read at any fraction of a sample.
class DelayLine {
 public:
  static constexpr uint32_t kTaps = 32;
  // The interpolation looks ahead by this many frames.
  static constexpr uint32_t kMinDelay = kTaps / 2;

  DelayLine(const Toolbox& tools, uint32_t channels, uint32_t maxDelay);

  void write(const float* const* hops);
  // Gives each channel's hop that is `delay` frames older than the last one written.
  void read(double delay, float* const* hops) const;

 private:
  const Toolbox& tools_;
  const uint32_t size_;
  // Each sample is there twice, `size_` apart, so that no read wraps around.
  std::vector<Floats> rings_;
  Floats table_;
  uint32_t newest_ = 0;
};

}  // namespace pwts::echo
