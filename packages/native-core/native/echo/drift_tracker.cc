#include "echo/drift_tracker.h"

namespace pwts::echo {
namespace {
constexpr float kHighestHz = 4000;
constexpr double kMaxDrift = 1e-3;
// Neighbouring bins and hops repeat much of what they say.
constexpr float kNewShare = 0.05f;

}  // namespace

void DriftTracker::observe(const float* echo, const float* error, const float* errorPower) {
  const size_t bins = layout_.frame / 2;
  const float binHz = float(layout_.rate) / layout_.frame;
  const size_t end = std::min<size_t>(kHighestHz / binHz, bins * 0.8f);
  float evidence = 0, information = 0;
  for (size_t k = 3; k < end; k++) {
    const float speed = 2 * kPi * binHz * k, power = square(echo[k]) + square(echo[bins + k]);
    const float weight = speed / (errorPower[k] + 0.003f * power + kTinyPower);
    evidence += weight * (error[k] * echo[bins + k] - error[bins + k] * echo[k]);
    information += weight * speed * power;
  }
  evidence_ += kNewShare * evidence;
  information_ += kNewShare * information;
}

double DriftTracker::advance() {
  const double step = layout_.hopSeconds;
  delayVariance_ += step * (2 * covariance_ + step * driftVariance_ + square(3e-6f));
  covariance_ += step * driftVariance_;
  driftVariance_ += step * square(3e-06f);
  // Without an echo the variances would grow for ever.
  if (const double excess = delayVariance_ / square(1e-4f); excess > 1) {
    delayVariance_ /= excess;
    covariance_ /= excess;
    driftVariance_ = std::min(driftVariance_, 1e-8);
  }
  const double scale = 1 / (1 + information_ * delayVariance_);
  const double correction = scale * delayVariance_ * evidence_;
  drift_ = std::clamp(drift_ + scale * covariance_ * evidence_, -kMaxDrift, kMaxDrift);
  driftVariance_ -= scale * information_ * covariance_ * covariance_;
  covariance_ *= scale;
  delayVariance_ *= scale;
  evidence_ = information_ = 0;
  return (correction + drift_ * step) * layout_.rate;
}

void DriftTracker::loosen() {
  delayVariance_ = square(5e-5f);
  covariance_ = 0;
}

}  // namespace pwts::echo
