#include <numbers>

#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

// Softens the edges of digital silence.
class ZeroRamp : public Filter {
 public:
  explicit ZeroRamp(const Settings& settings) : rate_(settings.rate()) {
    ports = {audioInput("In"), audioOutput("Out"), controlInput("Gap (s)", 0.000666f, 0, 1),
             controlInput("Duration (s)", 0.000666f, 0, 1)};
  }

  void run(float* const* data, uint32_t frames) override {
    const uint32_t gap = toFrames(*data[kGap], rate_), length = toFrames(*data[kDuration], rate_);
    float* out = data[kOut];
    for (uint32_t i = 0; i < frames; i++) {
      const float sample = out[i] = data[kIn][i];
      if (isSilent_ && sample != 0) {
        isSilent_ = false;
        riseLength_ = length;
        risen_ = zeros_ = 0;
      }
      if (risen_ < riseLength_) {
        out[i] *= rise(++risen_, riseLength_);
      } else if (sample != 0) {
        zeros_ = 0;
        lastSound_ = finiteOrZero(sample);
      } else if (!isSilent_ && gap > 0 && ++zeros_ >= gap) {
        isSilent_ = true;
        // The fall ends here. With no latency, it can reach back only to the start of this run.
        for (uint32_t back = 1; back < length && back <= i; back++)
          out[i - back] = lastSound_ * rise(back, length);
      }
    }
  }

  void reset() override {
    isSilent_ = false;
    lastSound_ = zeros_ = risen_ = riseLength_ = 0;
  }

 private:
  enum { kIn, kOut, kGap, kDuration };

  static float rise(uint32_t frame, uint32_t length) {
    constexpr float kPi = std::numbers::pi_v<float>;
    return 0.5f + 0.5f * std::cos(kPi + kPi * frame / length);
  }

  const float rate_;
  bool isSilent_ = false;
  uint32_t zeros_ = 0, risen_ = 0, riseLength_ = 0;
  float lastSound_ = 0;
};

const Kind kZeroRamp("zeroRamp", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<ZeroRamp>(settings);
});

}  // namespace
}  // namespace pwts::filter
