#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace pwts::loudness {

// The recent power of one channel after the K-weighting of ITU-R BS.1770. Sound is kept in steps of
// 100 ms, each as a running sum of squares, so a window costs one addition a step.
class WeightedPower {
 public:
  static uint32_t stepFrames(uint32_t rate) { return (rate + 5) / 10; }

  WeightedPower(uint32_t rate, uint32_t longestWindow);

  // The frames must not go past the end of the current step.
  void add(const float* samples, uint32_t frames);
  // The mean square of the last `frames`.
  double over(uint32_t frames) const;
  void reset();

 private:
  struct Section {
    double b0, b1, b2, a1, a2, first = 0, second = 0;

    double next(double in) {
      const double out = b0 * in + first;
      first = b1 * in + second - a1 * out;
      second = b2 * in - a2 * out;
      return out;
    }
  };

  // The sum of the first `frames` of a step.
  double sum(uint32_t step, uint32_t frames) const {
    return frames > 0 ? sums_[size_t{step} * stepFrames_ + frames - 1] : 0;
  }

  const uint32_t stepFrames_;
  Section shelf_, highPass_;
  std::vector<double> totals_, sums_;
  uint32_t step_ = 0, filled_ = 0;
};

}  // namespace pwts::loudness
