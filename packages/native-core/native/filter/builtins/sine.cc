#include <numbers>

#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

constexpr float kPi = std::numbers::pi_v<float>, kTurn = 2 * kPi;

class Sine : public Filter {
 public:
  explicit Sine(const Settings& settings) : rate_(settings.rate()) {
    ports = {audioOutput("Out"),
             controlOutput("Notify"),
             controlInput("Freq", 440, 0, 1e6),
             controlInput("Ampl", 1, 0, 10),
             controlInput("Phase", 0, -kPi, kPi),
             controlInput("Offset", 0, -10, 10)};
    takesNull = true;
    glideFrames = 1;
  }

  void run(float* const* data, uint32_t frames) override {
    const float amplitude = *data[kAmplitude], phase = *data[kPhase], offset = *data[kOffset];
    const auto sampleAt = [=](float angle) { return std::sin(angle + phase) * amplitude + offset; };
    const float step = finiteOrZero(std::fmod(kTurn * *data[kFrequency] / rate_, kTurn));
    float* out = data[kOut];
    // Single precision drifts, but a better angle would drift away from stock's.
    float angle = angle_;
    *data[kNotify] = sampleAt(angle);
    for (uint32_t i = 0; i < frames; i++) {
      if (out) out[i] = sampleAt(angle);
      angle += step;
      if (std::abs(angle) >= kTurn) angle -= std::copysign(kTurn, angle);
    }
    angle_ = angle;
  }

  void reset() override { angle_ = 0; }

 private:
  enum { kOut, kNotify, kFrequency, kAmplitude, kPhase, kOffset };

  const float rate_;
  float angle_ = 0;
};

const Kind kSine("sine", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Sine>(settings);
});

}  // namespace
}  // namespace pwts::filter
