#pragma once

#include <array>
#include <vector>

#include "filter/filter.h"

namespace pwts::loudness {

// The highest level of one channel so far: of its samples, and of the wave between them.
class Peaks {
 public:
  explicit Peaks(uint32_t rate);

  void add(const float* samples, uint32_t frames);
  void reset();

  float ofSamples = 0, ofWave = 0;

 private:
  static constexpr uint32_t kSpan = 48, kHistory = kSpan / 2;

  // For each point between two samples, the weights of the samples around it.
  std::vector<std::vector<float>> phases_;
  std::array<float, kHistory + filter::kMaxFrames> recent_{};
  std::array<float, filter::kMaxFrames> between_;
};

}  // namespace pwts::loudness
