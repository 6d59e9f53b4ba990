#pragma once

#include <optional>

#include "echo/toolbox.h"

namespace pwts::echo {

// Finds the echo's delay as the peak of a whitened cross-correlation, at 8 to 16 kHz.
class DelayFinder {
 public:
  explicit DelayFinder(const Toolbox& tools);

  // Takes a hop of each. Gives the delay in frames whenever a new look confirms a clear peak.
  std::optional<double> process(const float* microphone, const float* reference);
  // Whether the peak is higher or has lasted longer than chance gives, and whether only just.
  bool certain() const { return certain_; }
  bool fresh() const { return fresh_; }
  // Whether the last look still had a peak near that delay.
  bool supports(double delay) const;

 private:
  struct Signal {
    Floats input, ring, spectrum, power;
  };

  void decimate(Signal& signal, const float* hop);
  bool transform(Signal& signal, const Floats& window);
  void correlate();
  std::optional<double> findPeak();

  const Toolbox& tools_;
  // Of the frames at the full rate, every `factor_`th is kept.
  const uint32_t factor_;
  const float rate_;
  dsp::Fft fft_;
  const uint32_t lags_, hopsPerLook_;
  Floats lowPass_, microphoneWindow_, referenceWindow_, cross_, samples_;
  Signal microphone_, reference_;
  uint32_t position_ = 0, hops_ = 0, agreements_ = 0;
  bool sounding_ = false, certain_ = false, fresh_ = false;
  double candidate_ = 0;
  float highest_ = 0;
};

}  // namespace pwts::echo
