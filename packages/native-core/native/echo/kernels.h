#pragma once

#include <cstddef>
#include <cstdint>

namespace pwts::echo {

// The inner loops. Each count is a multiple of 16. A spectrum is `bins` real parts and then as many
// imaginary ones.
struct Kernels {
  float (*dot)(const float* first, const float* second, uint32_t count);
  // `out[i]` is the dot product of `taps` and the samples from `in[i]` on.
  void (*interpolate)(float* out, const float* in, const float* taps, uint32_t width,
                      uint32_t count);
  // Adds the product of two spectra to `sum`.
  void (*addProduct)(float* sum, const float* first, const float* second, uint32_t bins);
  // Adds the power of each bin, times its weight, to `sum`.
  void (*addPower)(float* sum, const float* spectrum, const float* weights, uint32_t bins);
  // One partition's step of the Kalman filter. `error` and `trust` are both divided by the error's
  // expected power. The variance then moves by `change` towards the weight's power plus `floor`.
  void (*adapt)(float* weights, float* variance, const float* reference, const float* error,
                const float* trust, float change, float floor, uint32_t bins);
};

const Kernels& kernelsFor(size_t instructionSet);

}  // namespace pwts::echo
