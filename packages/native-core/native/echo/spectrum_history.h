#pragma once

#include "dsp/planes.h"
#include "echo/toolbox.h"

namespace pwts::echo {

// The last long spectra of one signal, after its tilt.
class SpectrumHistory {
 public:
  SpectrumHistory(Toolbox& tools, uint32_t count)
      : tools_(tools),
        count_(count),
        spectra_(count, 2 * tools.frame),
        samples_(2 * tools.frame),
        tilt_(tools) {}

  void append(const float* samples, uint32_t count) {
    tilt_.apply(samples, slide(samples_, count), count);
    newest_ = (newest_ + 1) % count_;
    power_ = tools_.power(samples_.data(), 2 * tools_.frame);
    silentFor_ = power_ > kTinyPower ? 0 : std::min(silentFor_ + 1, count_ + 1);
    if (silentFor_ <= count_) tools_.toLongSpectrum(samples_.data(), spectra_[newest_]);
  }

  // The spectrum from `age` calls of `append` ago.
  const float* operator[](uint32_t age) const {
    return spectra_[(newest_ + count_ - age) % count_];
  }
  // The power of the samples of the newest spectrum.
  float power() const { return power_; }
  bool silent() const { return silentFor_ >= count_; }

 private:
  Toolbox& tools_;
  const uint32_t count_;
  dsp::Planes spectra_;
  Floats samples_;
  Tilt tilt_;
  uint32_t newest_ = 0, silentFor_ = count_;
  float power_ = 0;
};

}  // namespace pwts::echo
