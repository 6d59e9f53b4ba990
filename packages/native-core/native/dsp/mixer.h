#pragma once

#include <algorithm>

#include "dsp/kernels.h"

namespace pwts::dsp {

// Applies a channel matrix, at the cost of its gains that are not 0.
class Mixer {
 public:
  Mixer(const Kernels& kernels, const std::vector<float>& matrix, uint32_t inputs)
      : kernels_(kernels), rows_(matrix.size() / inputs) {
    for (uint32_t i = 0; i < matrix.size(); i++) {
      if (matrix[i] != 0) rows_[i / inputs].push_back({i % inputs, matrix[i]});
    }
  }

  void apply(const float* const* in, float* const* out, uint32_t frames) const {
    for (const auto& terms : rows_) {
      if (terms.empty()) {
        std::fill_n(*out++, frames, 0.f);
      } else if (terms.size() == 1 && terms[0].gain == 1) {
        std::copy_n(in[terms[0].input], frames, *out++);
      } else {
        kernels_.mix(*out++, in, terms.data(), terms.size(), frames);
      }
    }
  }

 private:
  const Kernels& kernels_;
  std::vector<std::vector<MixTerm>> rows_;
};

}  // namespace pwts::dsp
