#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

class NoiseGate : public Filter {
 public:
  explicit NoiseGate(const Settings& settings) : rate_(settings.rate()) {
    ports = {audioInput("In"), audioOutput("Out"),
             // While this is NaN, the gate measures its input.
             unboundedInput("Level", NAN), controlInput("Open Threshold", 0.04f, 0, 1),
             controlInput("Close Threshold", 0.03f, 0, 1), controlInput("Attack (s)", 0.005f, 0, 1),
             controlInput("Hold (s)", 0.05f, 0, 1), controlInput("Release (s)", 0.01f, 0, 1)};
  }

  void run(float* const* data, uint32_t frames) override {
    const float given = *data[kLevel], opensAt = *data[kOpensAt], closesAt = *data[kClosesAt];
    const float rise = stepFor(*data[kAttack]), fall = stepFor(*data[kRelease]);
    const float hold = finiteOrZero(*data[kHold] * rate_);
    State now = state_;
    for (uint32_t i = 0; i < frames; i++) {
      const float sample = data[kIn][i];
      now.level = std::isnan(given) ? follow(now.level, std::abs(sample)) : given;
      if (now.phase == kOpening) {
        now.gain = std::min(now.gain + rise, 1.f);
        if (now.gain == 1) now.phase = kHolding, now.holdLeft = hold;
      } else if (now.phase == kHolding) {
        if (--now.holdLeft <= 0) now.phase = kOpen;
      } else if (now.phase == kOpen) {
        if (now.level < closesAt) now.phase = kClosing;
      } else {
        if (now.gain > 0) now.gain -= fall;
        if (now.level >= opensAt) {
          now.phase = kOpening;
        } else {
          now.gain = std::max(now.gain, 0.f);
        }
      }
      data[kOut][i] = sample * now.gain;
    }
    now.level = finiteOrZero(now.level);
    state_ = now;
  }

  void reset() override { state_ = {}; }

 private:
  enum { kIn, kOut, kLevel, kOpensAt, kClosesAt, kAttack, kHold, kRelease };
  enum Phase { kClosing, kOpening, kHolding, kOpen };

  struct State {
    Phase phase = kClosing;
    float level = 0, gain = 0, holdLeft = 0;
  };

  // The level jumps up to a peak, and sinks by a twentieth of the way with each frame.
  static float follow(float level, float size) {
    return size > level ? size : size * 0.05f + level * 0.95f;
  }

  float stepFor(float seconds) const { return 1 / std::max(1.f, seconds * rate_); }

  const float rate_;
  State state_;
};

const Kind kNoiseGate("noiseGate", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<NoiseGate>(settings);
});

}  // namespace
}  // namespace pwts::filter
