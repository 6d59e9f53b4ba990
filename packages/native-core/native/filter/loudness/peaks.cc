#include "filter/loudness/peaks.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

namespace pwts::loudness {
namespace {

// Magnitudes are in the order of their bits, and a maximum of integers is vectorised.
float highest(const float* samples, uint32_t frames, float soFar) {
  constexpr int32_t kMagnitude = 0x7fffffff, kInfinity = 0x7f800000;
  int32_t most;
  std::memcpy(&most, &soFar, sizeof most);
  for (uint32_t i = 0; i < frames; i++) {
    int32_t bits;
    std::memcpy(&bits, samples + i, sizeof bits);
    bits &= kMagnitude;
    most = std::max(most, bits & -(bits < kInfinity));
  }
  std::memcpy(&soFar, &most, sizeof most);
  return soFar;
}

}  // namespace

// A sinc under a Hann window of kSpan oversampled points, which gives libebur128's readings.
Peaks::Peaks(uint32_t rate) {
  const uint32_t factor = rate < 96000 ? 4 : rate < 192000 ? 2 : 1;
  for (uint32_t phase = 1; phase < factor; phase++) {
    std::vector<float>& weights = phases_.emplace_back();
    for (uint32_t point = phase; point < kSpan; point += factor) {
      const double angle = std::numbers::pi * (point - kSpan / 2.0);
      weights.push_back(std::sin(angle / factor) / (angle / factor) *
                        std::pow(std::cos(angle / kSpan), 2));
    }
  }
}

void Peaks::add(const float* samples, uint32_t frames) {
  ofSamples = highest(samples, frames, ofSamples);
  ofWave = std::max(ofWave, ofSamples);
  std::copy_n(samples, frames, recent_.data() + kHistory);
  for (const std::vector<float>& weights : phases_) {
    std::fill_n(between_.data(), frames, 0.f);
    for (size_t age = 0; age < weights.size(); age += 4) {
      const float a = weights[age], b = weights[age + 1], c = weights[age + 2],
                  d = weights[age + 3];
      const float* from = recent_.data() + kHistory - age - 3;
      for (size_t i = 0; i < frames; i++)
        between_[i] += a * from[i + 3] + b * from[i + 2] + c * from[i + 1] + d * from[i];
    }
    ofWave = highest(between_.data(), frames, ofWave);
  }
  std::memmove(recent_.data(), recent_.data() + frames, kHistory * sizeof(float));
}

void Peaks::reset() {
  ofSamples = ofWave = 0;
  std::fill_n(recent_.data(), kHistory, 0.f);
}

}  // namespace pwts::loudness
