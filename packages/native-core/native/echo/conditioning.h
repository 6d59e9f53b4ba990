#pragma once

#include "echo/layout.h"

namespace pwts::echo {

// A second-order Butterworth filter that takes out offset, rumble and hum.
class HighPass {
 public:
  explicit HighPass(const Layout& layout) {
    const double k = std::tan(kPi * kCornerHz / layout.rate), damping = std::sqrt(2.) * k;
    gain_ = 1 / (1 + damping + k * k);
    feedback1_ = 2 * (k * k - 1) * gain_;
    feedback2_ = (1 - damping + k * k) * gain_;
  }

  void apply(float* samples, uint32_t count) {
    for (size_t i = 0; i < count; i++) {
      const double in = gain_ * samples[i], out = in + state1_;
      state1_ = (state2_ - 2 * in) - feedback1_ * out;
      state2_ = in - feedback2_ * out;
      samples[i] = out;
    }
  }

 private:
  static constexpr double kCornerHz = 80;
  double gain_, feedback1_, feedback2_, state1_ = 0, state2_ = 0;
};

// Brings the near voice slowly to an even level, with one gain for all channels.
class GainControl {
 public:
  explicit GainControl(const Layout& layout) : layout_(layout) {}

  // The level is measured only while `voiced`, so that neither noise nor echo is turned up.
  void apply(float* const* hops, uint32_t channels, bool voiced) {
    const size_t hop = layout_.hop;
    float power = 0, peak = 0;
    for (size_t c = 0; c < channels; c++) {
      for (size_t i = 0; i < hop; i++) {
        power += square(hops[c][i]) / (hop * channels);
        peak = std::max(peak, std::abs(hops[c][i]));
      }
    }
    if (voiced && power > kQuietPower) {
      approach(voice_, power, layout_.share(1));
      approach(known_, 1, layout_.share(1));
      const float wanted = std::clamp(kTarget * std::sqrt(known_ / voice_), kLeast, kMost);
      slow_ *= std::pow(wanted / slow_, layout_.share(0.7f));
    }
    const float limit = kCeiling / (peak + kTinyPower), before = std::min(gain_, limit);
    gain_ = std::min(before + layout_.share(0.1f) * (slow_ - before), limit);
    for (size_t c = 0; c < channels; c++) {
      for (size_t i = 0; i < hop; i++) hops[c][i] *= before + (gain_ - before) * i / hop;
    }
  }

 private:
  // -20 dB, reached by a gain from -12 to 30 dB.
  static constexpr float kTarget = 0.1f, kLeast = 0.25f, kMost = 31.6f, kCeiling = 0.98f;

  const Layout& layout_;
  // The voice's average power, and how far that average has come from its start at 0.
  float voice_ = 0, known_ = 0;
  float slow_ = 1, gain_ = 1;
};

}  // namespace pwts::echo
