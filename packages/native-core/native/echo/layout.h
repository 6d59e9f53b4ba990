#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

namespace pwts::echo {

using Floats = std::vector<float>;

constexpr float kPi = 3.14159265358979f;
// Keeps a quotient of powers finite in digital silence.
constexpr float kTinyPower = 1e-15f;
// A reference with less power than this, which is -70 dB, has no echo to learn from.
constexpr float kQuietPower = 1e-7f;
constexpr float kMaxDelaySeconds = 0.54f;
constexpr uint32_t kHopsPerFrame = 4;

// The sizes that follow from the sample rate.
struct Layout {
  Layout(uint32_t rate, size_t instructionSet)
      : rate(rate),
        hop(std::bit_floor(rate / 140)),
        frame(hop * kHopsPerFrame),
        partitions(std::lround(0.256f * rate / frame)),
        hopSeconds(float(hop) / rate),
        instructionSet(instructionSet) {}

  // The share of a new value in an average that is renewed each hop and remembers for `seconds`.
  float share(float seconds) const { return hopSeconds / (seconds + hopSeconds / 2); }

  uint32_t rate;
  // All work is done once per hop, which lasts 3.6 to 7.1 ms, on the last frame of samples.
  uint32_t hop, frame;
  // The model of the echo path has this many parts, each as long as a frame.
  uint32_t partitions;
  float hopSeconds;
  size_t instructionSet;
};

inline float square(float value) { return value * value; }

inline void approach(float& average, float value, float share) {
  average += share * (value - average);
}

// Drops the oldest `count` samples, and gives the place for as many new ones.
inline float* slide(Floats& samples, size_t count) {
  std::copy(samples.begin() + count, samples.end(), samples.begin());
  return samples.data() + samples.size() - count;
}

inline void clear(Floats& values) { std::fill(values.begin(), values.end(), 0.f); }

}  // namespace pwts::echo
