#pragma once

#include "echo/path_gain.h"
#include "echo/reference.h"

namespace pwts::echo {

// A model of the paths from the speakers to one microphone: a partitioned Kalman filter in the
// frequency domain. Each weight has a variance, and learns by how much of the error that explains.
// An error that is too large for the variances, such as a near voice, therefore teaches little.
class PathFilter {
 public:
  // `changeRate` is the share of the path's power that is expected to change in a second. Where the
  // path has none, the change is that of the share `novelty` of an unknown path.
  PathFilter(Toolbox& tools, const Reference& reference, const PathGain& gain, float changeRate,
             float novelty);

  // Predicts the echo in the last frame of the microphone's tilted samples.
  void predict(const float* microphone);
  // Learns from the error of `predict`; meant for every other hop.
  void adapt();

  // Makes the variances at least that share of those of an unknown path.
  void doubt(float share);
  void forget();
  void copyWeights(const PathFilter& other);
  void copyVariances(const PathFilter& other);
  // Moves the impulse response to be earlier by `frames`, which may be negative.
  void shift(int32_t frames);

  // The last frame of the prediction.
  const float* echo() const { return echo_.data(); }
  // These three are from the last `adapt`, with `frame` bins.
  const float* errorSpectrum() const { return spectrum_.data(); }
  const float* errorPower() const { return errorPower_.data(); }
  // The power of the error that the variances account for.
  const float* uncertainty() const { return uncertainty_.data(); }
  // Those of the channels' mean.
  const float* weights(uint32_t partition) const { return weights_[partition]; }

 private:
  template <class Visit>
  void forEachSounding(Visit visit);
  void constrain(uint32_t index);
  void store(const float* taps, uint32_t index);

  Toolbox& tools_;
  const Reference& reference_;
  const PathGain& gain_;
  const float change_, novelty_;
  const uint32_t count_;
  // A plane for each partition of each part of the reference.
  dsp::Planes weights_, variances_;
  // The share of an unknown path's power in each partition.
  Floats profile_;
  Floats echo_, error_, spectrum_, scaled_, errorPower_, uncertainty_, trust_, response_;
  uint32_t turn_ = 0;
};

}  // namespace pwts::echo
