#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <new>
#include <vector>

namespace pwts::echo {

// Keeps vector loads from being split between two cache lines.
template <class Value>
struct LineAllocator {
  using value_type = Value;
  Value* allocate(size_t count) {
    return static_cast<Value*>(operator new(count * sizeof(Value), kLine));
  }
  void deallocate(Value* values, size_t) { operator delete(values, kLine); }
  bool operator==(const LineAllocator&) const = default;
  static constexpr std::align_val_t kLine{64};
};

using Floats = std::vector<float, LineAllocator<float>>;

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

  // The bins of a long spectrum that a partition models. Treble dies away first in a room.
  uint32_t binsOf(uint32_t partition) const {
    const uint32_t hertz = partition < 2   ? 20000
                           : partition < 4 ? 12000
                           : partition < 7 ? 8000
                                           : 5000;
    return std::min(frame, (2 * hertz * frame / rate + 15) & ~15u);
  }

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
