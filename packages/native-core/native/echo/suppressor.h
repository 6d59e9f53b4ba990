#pragma once

#include "echo/drift_tracker.h"
#include "echo/leak_model.h"
#include "echo/noise_floor.h"
#include "echo/subtractor.h"

namespace pwts::echo {

// Turns down each bin of one microphone by how much of it is left-over echo, or steady noise.
class Suppressor {
 public:
  Suppressor(Toolbox& tools, const Bands& bands, bool lowersNoise);

  // Writes a hop that is one hop late. See Observation for `played` and `loudest`.
  void process(const Subtractor& subtractor, const PathGain& gain, const Bands::Powers& played,
               const Bands::Powers& loudest, float* out);
  void report(DriftTracker& tracker) const {
    tracker.observe(echo_.data(), error_.data(), recentError_.data());
  }

  Doubt doubt;
  LeakModel model;
  Observation now{};

 private:
  Fit measureFit();
  void observe(const Subtractor& subtractor);
  void spreadLeak();
  void applyGains();

  Toolbox& tools_;
  const Bands& bands_;
  const bool lowersNoise_;
  NoiseFloor noise_;
  // Short spectra.
  Floats echo_, error_, output_;
  // Powers of bins.
  Floats heardPower_, echoPower_, errorPower_, recentEcho_, recentError_, leak_, leakShape_, voice_,
      clean_, scratch_;
  // Takes the filter's uncertainty to the scale of the error's power.
  Bands::Powers untilt_{};
  Floats overlap_;
};

}  // namespace pwts::echo
