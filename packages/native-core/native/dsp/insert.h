#pragma once

#include <cstdint>

namespace pwts::dsp {

// Work on a capture's samples once they have the stream's rate and channels, and before its gains.
// It can listen to a side signal. The converter resamples that in step with the capture, so that
// the two never shift against each other by even a part of a frame.
class Insert {
 public:
  explicit Insert(uint32_t sideChannels) : sideChannels(sideChannels) {}
  virtual ~Insert() = default;

  // Gives the side signal for the graph's next `frames` frames.
  virtual void readSide(float* const* planes, uint32_t frames) = 0;
  // Changes 1 to kBlockFrames frames of `planes` in place.
  virtual void run(float* const* planes, const float* const* side, uint32_t frames) = 0;

  const uint32_t sideChannels;
};

}  // namespace pwts::dsp
