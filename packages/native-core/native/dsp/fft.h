#pragma once

#include "dsp/planes.h"

namespace pwts::dsp {

// What the kernels of one size work with. A turn is a complex factor of magnitude 1.
struct FftPlan {
  size_t points;
  float *work, *spare, *columnTurns, *rowTurns, *mirrorTurns;
  const uint32_t* rowPlaces;
};

// The Fourier transform of real samples. A spectrum is two arrays of `size / 2` floats in the order
// of frequency: real and imaginary parts. The bins at 0 Hz and at half the rate are both real, so
// `imaginary[0]` holds the latter. No array needs alignment. One thread at a time uses an object.
class Fft {
 public:
  // `size` is a power of two from 32 on. `instructionSet` is an index into `supportedKernels()`.
  Fft(uint32_t size, size_t instructionSet);

  // Sums `samples[n] * exp(-2 pi i k n / size)`.
  void forward(const float* samples, float* real, float* imaginary);
  // Gives `size` times the samples that `forward` was given.
  void inverse(const float* real, const float* imaginary, float* samples);

  const uint32_t size;

 private:
  size_t instructionSet_;
  Planes arrays_;
  std::vector<uint32_t> rowPlaces_;
  FftPlan plan_;
};

}  // namespace pwts::dsp
