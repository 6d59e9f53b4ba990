#pragma once

#include "dsp/fft.h"
#include "echo/kernels.h"
#include "echo/layout.h"

namespace pwts::echo {

// The transforms, windows and scratch memory that all parts of one canceller share. A spectrum has
// as many floats as its samples, and leaves out the bin at half the rate.
class Toolbox : public Layout {
 public:
  explicit Toolbox(const Layout& layout);

  // Between two frames of samples and a long spectrum, which has `frame` bins.
  void toLongSpectrum(const float* samples, float* spectrum);
  // The samples last until the next call of any method.
  float* fromLongSpectrum(const float* spectrum);
  // The long spectrum of a frame of silence and a tapered frame of `samples`.
  void toPaddedSpectrum(const float* samples, float* spectrum);

  // The short spectrum of one tapered frame. White noise has its own power in each bin.
  void analyse(const float* samples, float* spectrum);
  // Gives the hop before the frame's last one. `overlap` keeps a hop of samples between calls.
  void synthesise(const float* spectrum, float* overlap, float* out);

  float power(const float* samples, uint32_t count) const {
    return kernels.dot(samples, samples, count) / count;
  }

  const Kernels& kernels;

 private:
  dsp::Fft long_, short_;
  Floats analysis_, synthesis_, taper_, scale_, samples_;
};

// A first difference that flattens the spectrum of speech, so that the strong low tones do not leak
// over the weak high ones in a transform without a window.
class Tilt {
 public:
  explicit Tilt(const Layout& layout) : pole_(std::exp(-2 * kPi * 600 / layout.rate)) {}

  void apply(const float* __restrict in, float* __restrict out, uint32_t count) {
    out[0] = in[0] - pole_ * last_;
    for (size_t i = 1; i < count; i++) out[i] = in[i] - pole_ * in[i - 1];
    last_ = in[count - 1];
  }
  void undo(const float* in, float* out, uint32_t count) {
    float last = last_;
    for (size_t i = 0; i < count; i++) out[i] = last = in[i] + pole_ * last;
    last_ = last;
  }
  // At a frequency in radians per sample.
  float powerGain(float angle) const { return 1 + pole_ * (pole_ - 2 * std::cos(angle)); }

 private:
  float pole_, last_ = 0;
};

}  // namespace pwts::echo
