#pragma once

#include "dsp/planes.h"

namespace pwts::convolution {

// The length of the smallest partition.
constexpr uint32_t kHeadFrames = 256;

// A small piece of the work on one block.
struct Step {
  enum Action : uint8_t { kSplitInput, kSplit, kMultiply, kMerge, kMergeOutput };

  Action action;
  // A split or merge takes `count` rows from `row` on, and their like in three more quarters.
  uint16_t count;
  uint32_t row, quarter;
  // How many frames of the next block may pass before the step is due.
  uint32_t due;
  // The factors of its two levels, as complex numbers.
  float turns[4];
};

// What the kernels work on.
struct Job {
  float *work, *groups;
  const float* laneTurns;
  size_t groupFloats, partitions;
  // The place of the newest spectrum among those of the input, and that of a response's first.
  size_t newest, response;
  // The place of the sums of a batch, or 0 if there are no batches.
  size_t batchSums;
  size_t blocks;
  // Whether the work on this block has been done before.
  bool repeats;
  const float *older, *newer;
  float* sums;
};

// Convolves with partitions of one length by overlap-save, in steps that can be spread over time.
//
// Convolution needs no spectrum in the order of frequency, so this uses a cheaper transform than
// dsp::Fft. Two blocks of input are the real and imaginary coefficients of a polynomial modulo
// x^block - i, which is split into its remainders by the factors of that modulus, in place and
// depth first. Each group of bins is multiplied and on its way back before the next is begun, and
// has all its spectra side by side.
//
// With many partitions, reading the spectra costs more than multiplying them. So a group reads them
// all only once in a batch of four blocks, and keeps what they give to each of those.
class Partitions {
 public:
  // `block` is kHeadFrames times a power of 4. All `responses` share one input. If there is only
  // one, it must be learnt before the first block.
  Partitions(uint32_t block, uint32_t count, uint32_t responses, size_t instructionSet);

  // Takes `block` samples, each divided by `block`, as one partition of a response. `zeros` has as
  // many.
  void learn(uint32_t response, uint32_t partition, const float* samples, const float* zeros);
  // Starts the work that adds the output for the block `newer` to `sums`. It may be done again
  // when more of that block is known.
  void begin(uint32_t response, const float* older, const float* newer, float* sums);
  // Does the share of that work which falls to the first `frames` of one block's time.
  void workUntil(uint32_t frames);
  // Makes room for the next block of input.
  void advance();
  void reset();

  const uint32_t block;

 private:
  void plan(uint32_t first, uint32_t points, double circles);
  void planPass(Step::Action action, uint32_t first, uint32_t points, double circles);
  void setDueTimes();

  const size_t instructionSet_, lanes_, groupPoints_;
  Job job_;
  const dsp::Planes memory_;
  std::vector<Step> steps_;
  const Step* next_;
  bool begun_ = false;
};

}  // namespace pwts::convolution
