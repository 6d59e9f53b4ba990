#pragma once

#include <cstddef>
#include <cstdint>

namespace pwts::echo {

// What the suppressor knows of each bin. All are powers.
struct Mixture {
  const float *heard, *error, *leak, *noise;
  // What was left of the last hop without the leak, and without the noise. These are renewed.
  float *withoutLeak, *withoutNoise;
  // The weight of this hop against those two.
  float leakShare, noiseShare;
  // A bin whose leak, times `depth`, is above the noise is shut. None gets a gain above `ceiling`.
  // Both hold only as far as `nearness` is below 1.
  float nearness, depth, ceiling;
  float leastNoiseGain;
};

// The inner loops. Each count is a multiple of 16. A spectrum is `bins` real parts and then as many
// imaginary ones, of which only the first `used` may count.
struct Kernels {
  float (*dot)(const float* first, const float* second, uint32_t count);
  void (*multiply)(float* out, const float* first, const float* second, uint32_t count);
  void (*powerOf)(float* out, const float* spectrum, uint32_t bins);
  // `out[i]` is the dot product of `taps` and the samples from `in[i]` on.
  void (*interpolate)(float* out, const float* in, const float* taps, uint32_t width,
                      uint32_t count);
  // Adds the product of two spectra to `sum`.
  void (*addProduct)(float* sum, const float* first, const float* second, uint32_t bins,
                     uint32_t used);
  // Adds the power of each bin, times its weight, to `sum`.
  void (*addPower)(float* sum, const float* spectrum, const float* weights, uint32_t bins,
                   uint32_t used);
  // One partition's step of the Kalman filter. `error` and `trust` are both divided by the error's
  // expected power. The variance then moves by `change` towards the weight's power plus a `share`
  // of `gain`.
  void (*adapt)(float* weights, float* variance, const float* reference, const float* error,
                const float* trust, const float* gain, float share, float change, uint32_t bins,
                uint32_t used);
  // Gives each bin of `error` its gain.
  void (*suppress)(float* out, const float* error, const Mixture& mixture, uint32_t bins);
};

const Kernels& kernelsFor(size_t instructionSet);

}  // namespace pwts::echo
