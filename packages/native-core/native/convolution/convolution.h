#pragma once

#include <span>

#include "convolution/history.h"

namespace pwts::convolution {

// Convolves with a fixed response, with no latency and for any number of frames at a time.
//
// The start of the response has the smallest partitions, whose block is transformed again each time
// that more of it arrives. Each later stage has partitions 16 times as long, and begins two of
// them into the response. That leaves it a block's time to work in, and so every frame costs alike.
class Convolution {
 public:
  Convolution(std::span<const float> response, size_t instructionSet);

  void run(const float* input, float* output, uint32_t frames);
  void reset();

 private:
  Convolution(std::span<const float> taps, uint32_t delay, size_t instructionSet);
  void runDirect(float* output, uint32_t frames) const;
  void runStages(float* output, uint32_t frames);
  float* sumsAt(uint32_t time) const { return sums_[0] + (time & (2 * longestBlock_ - 1)); }

  // A response has either a few taps that are applied directly, or stages.
  std::vector<float> taps_;
  std::vector<std::unique_ptr<Partitions>> stages_;
  const uint32_t longestBlock_;
  History history_;
  // A ring of what the later stages add to the output to come.
  const dsp::Planes sums_;
};

}  // namespace pwts::convolution
