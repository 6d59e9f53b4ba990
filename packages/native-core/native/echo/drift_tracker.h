#pragma once

#include "echo/layout.h"

namespace pwts::echo {

// Follows a delay that creeps, as it does when the speaker and the microphone have their own
// clocks. A prediction that is a little early leaves an error like its own derivative. A Kalman
// filter turns that into a correction of the delay and of its rate of change.
class DriftTracker {
 public:
  explicit DriftTracker(const Layout& layout) : layout_(layout) {}

  // Takes one microphone's short spectra, and the recent power of each of the error's bins.
  void observe(const float* echo, const float* error, const float* errorPower);
  // Ends the hop, and gives the frames by which the delay should grow.
  double advance();
  // The delay has been set by other means, which are less exact.
  void loosen();

  // In frames per frame.
  double drift() const { return drift_; }

 private:
  const Layout& layout_;
  double drift_ = 0;
  // The covariance of the delay in seconds and the drift.
  double delayVariance_ = 0, covariance_ = 0, driftVariance_ = 1e-8;
  // What this hop's observations sum to.
  double evidence_ = 0, information_ = 0;
};

}  // namespace pwts::echo
