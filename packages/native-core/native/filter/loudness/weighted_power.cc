#include "filter/loudness/weighted_power.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace pwts::loudness {

// The standard gives coefficients for 48 kHz alone. These analogue filters lead to them.
WeightedPower::WeightedPower(uint32_t rate, uint32_t longestWindow)
    : stepFrames_(stepFrames(rate)),
      totals_(longestWindow / stepFrames_ + 2),
      sums_(totals_.size() * stepFrames_) {
  const auto design = [&](double hertz, double q, double high, double band, double low) {
    const double k = std::tan(std::numbers::pi * std::min(hertz / rate, 0.49));
    const double scale = 1 / (1 + k / q + k * k);
    return Section{(high + band * k / q + low * k * k) * scale, 2 * (low * k * k - high) * scale,
                   (high - band * k / q + low * k * k) * scale, 2 * (k * k - 1) * scale,
                   (1 - k / q + k * k) * scale};
  };
  const double lift = std::pow(10, 3.999843853973347 / 20);
  shelf_ =
      design(1681.974450955533, 0.7071752369554196, lift, std::pow(lift, 0.4996667741545416), 1);
  highPass_ = design(38.13547087602444, 0.5003270373238773, 1, 0, 0);
  // The standard leaves this numerator unscaled.
  highPass_.b0 = highPass_.b2 = 1;
  highPass_.b1 = -2;
}

void WeightedPower::add(const float* samples, uint32_t frames) {
  Section shelf = shelf_, highPass = highPass_;
  double total = sum(step_, filled_);
  double* const sums = &sums_[size_t{step_} * stepFrames_ + filled_];
  for (uint32_t i = 0; i < frames; i++) {
    const double weighted = highPass.next(shelf.next(samples[i]));
    sums[i] = total += weighted * weighted;
  }
  // A sample that is not finite would stay in the filters for good.
  if (!std::isfinite(total)) shelf.first = shelf.second = highPass.first = highPass.second = 0;
  shelf_ = shelf;
  highPass_ = highPass;
  if ((filled_ += frames) < stepFrames_) return;
  totals_[step_] = total;
  step_ = (step_ + 1) % totals_.size();
  filled_ = 0;
}

double WeightedPower::over(uint32_t frames) const {
  if (frames == 0) return 0;
  double total = sum(step_, filled_);
  if (frames <= filled_) return (total - sum(step_, filled_ - frames)) / frames;
  for (uint32_t left = frames - filled_, step = step_; left > 0;) {
    step = (step > 0 ? step : totals_.size()) - 1;
    const uint32_t taken = std::min(left, stepFrames_);
    total += totals_[step] - sum(step, stepFrames_ - taken);
    left -= taken;
  }
  return total / frames;
}

void WeightedPower::reset() {
  shelf_.first = shelf_.second = highPass_.first = highPass_.second = 0;
  std::ranges::fill(totals_, 0);
  std::ranges::fill(sums_, 0);
  step_ = filled_ = 0;
}

}  // namespace pwts::loudness
