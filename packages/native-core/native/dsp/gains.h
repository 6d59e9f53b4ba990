#pragma once

#include <algorithm>
#include <cmath>

#include "dsp/kernels.h"

namespace pwts::dsp {

// The largest gain, of a channel or in a matrix. Two of them leave the largest sample finite.
constexpr float kMaxGain = 1e6f;

// A gain for each channel, which moves in a straight line to where it is set.
class Gains {
 public:
  Gains(const Kernels& kernels, uint32_t channels, uint32_t rate)
      : kernels_(kernels), rampFrames_(rate / 100), channels_(channels) {}

  void set(const float* gains, bool ramp) {
    for (Channel& channel : channels_) {
      const float given = *gains++;
      const float target = std::isnan(given) ? 0 : std::clamp(given, -kMaxGain, kMaxGain);
      if (!ramp) {
        channel = {target, 0, 0};
      } else if (target != channel.target) {
        const float now = channel.target + channel.slope * channel.distance;
        channel = {target, (now - target) / rampFrames_, rampFrames_};
      }
    }
    active_ = true;
  }

  // False if `apply` would change nothing.
  bool active() const { return active_; }

  // Also moves the ramps on by `frames`.
  void apply(float* const* planes, uint32_t frames) {
    if (!active_) return;
    active_ = false;
    for (Channel& channel : channels_) {
      float* samples = *planes++;
      const uint32_t ramped = std::min(frames, channel.distance);
      if (ramped > 0)
        kernels_.amplify(samples, channel.target, channel.slope, channel.distance, ramped);
      channel.distance -= ramped;
      if (channel.target == 0) {
        std::fill(samples + ramped, samples + frames, 0.f);
      } else if (channel.target != 1) {
        kernels_.amplify(samples + ramped, channel.target, 0, 0, frames - ramped);
      }
      active_ |= channel.target != 1 || channel.distance > 0;
    }
  }

  // How many of the next `frames` frames come before a channel's gain rests at 0.
  uint32_t audibleFrames(uint32_t channel, uint32_t frames) const {
    return channels_[channel].target == 0 ? std::min(frames, channels_[channel].distance) : frames;
  }

 private:
  // The gain is `target + slope * distance`, and `distance` falls by one with each frame.
  struct Channel {
    float target = 1, slope = 0;
    uint32_t distance = 0;
  };

  const Kernels& kernels_;
  const uint32_t rampFrames_;
  std::vector<Channel> channels_;
  bool active_ = false;
};

}  // namespace pwts::dsp
