#pragma once

#include <functional>
#include <span>

#include "dsp/planes.h"

namespace pwts::convolution {

// A windowed sinc, measured in frames of the input.
struct Lowpass {
  uint32_t taps;
  // A fraction of half the input's rate.
  double cutoff;
  // From the middle at 0 to the edge at 1.
  std::function<double(double)> window;
  uint32_t delay = 0;
};

// The lowpass of the convolver of PipeWire 1.6.9. `quality` is from 0 to 14.
Lowpass convolverLowpass(uint32_t fromRate, uint32_t toRate, uint32_t quality);
// The lowpass of libmysofa.
Lowpass sofaLowpass(uint32_t fromRate, uint32_t toRate);

// Resamples whole responses. dsp::Resampler has better filters, but a config has to sound as it
// does on stock, up to how much treble it loses.
class ResponseResampler {
 public:
  ResponseResampler(uint32_t fromRate, uint32_t toRate, const Lowpass& lowpass,
                    size_t instructionSet);

  void run(std::span<const float> input, std::span<float> output) const;

 private:
  const uint32_t from_, to_, taps_, delay_;
  // The filter is sampled at this many places between two frames.
  const uint32_t phases_;
  const size_t instructionSet_;
  const dsp::Planes table_;
};

}  // namespace pwts::convolution
