#include <utility>

#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

class Ramp : public Filter {
 public:
  explicit Ramp(const Settings& settings) : rate_(settings.rate()), fade_(rate_) {
    ports = {audioOutput("Out"), unboundedInput("Start"), unboundedInput("Stop"),
             controlOutput("Current"), unboundedInput("Duration (s)")};
    takesNull = true;
  }

  void run(float* const* data, uint32_t frames) override {
    const float start = finiteOrZero(*data[kStart]), stop = finiteOrZero(*data[kStop]);
    const float length = *data[kDuration] * rate_;
    const float step = length > 0 ? finiteOrZero((stop - start) / length) : stop - start;
    const auto confine = [&](float value) {
      return std::clamp(value, std::min(start, stop), std::max(start, stop));
    };
    if (!std::exchange(hasRun_, true)) value_ = current_ = start;
    // New ends leave the value outside, and it must not jump.
    if (confine(value_) != value_) {
      value_ = confine(value_);
      leftBehind_ = current_;
      fade_.start();
    }
    if (float* out = data[kOut]) {
      for (uint32_t i = 0; i < frames; i++) {
        out[i] = current_;
        value_ = confine(value_ + step);
        current_ = fade_.next(leftBehind_, value_);
      }
    } else {
      current_ = value_ = confine(value_ + frames * step);
    }
    *data[kCurrent] = current_;
  }

  void reset() override {
    hasRun_ = false;
    fade_.stop();
  }

 private:
  enum { kOut, kStart, kStop, kCurrent, kDuration };

  const uint32_t rate_;
  bool hasRun_ = false;
  // `current_` is the next output: `value_`, or on its way there from `leftBehind_`.
  float value_ = 0, current_ = 0, leftBehind_ = 0;
  Fade fade_;
};

const Kind kRamp("ramp", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Ramp>(settings);
});

}  // namespace
}  // namespace pwts::filter
