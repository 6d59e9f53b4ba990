#include "convolution/partitions.h"

#include <algorithm>
#include <utility>

#include "dsp/turns.h"

namespace pwts::convolution {
namespace {

constexpr int kLineFloats = 16;
constexpr size_t kBatch = 4;
// Room for a row of turns for each pair of a group's rows and each level within rows.
constexpr size_t kLaneTurnFloats = 256;

// A group's points are a power of 4, like those of a block.
constexpr int groupRowsOf(int lanes) { return lanes == 8 ? 2 : 4; }

#define PWTS_KERNEL_BODIES "convolution/partition_kernels.h"
#include "dsp/each_instruction_set.h"

// A group is a cache line of turns, and spectra: the input's, each response's, and a batch's sums.
Job layOut(size_t groupPoints, size_t partitions, size_t responses) {
  const bool batches = responses == 1 && partitions >= kBatch;
  const size_t spectra = partitions * (1 + responses);
  Job job{};
  job.partitions = partitions;
  job.batchSums = batches ? spectra : 0;
  job.groupFloats = kLineFloats + 2 * groupPoints * (spectra + (batches ? kBatch : 0));
  return job;
}

void setLaneTurns(float* turns, size_t lanes) {
  const size_t pairs = groupRowsOf(lanes) / 2;
  size_t index = 0;
  for (size_t bit = lanes / 2; bit > 0; bit /= 2) {
    const size_t remainders = pairs * lanes / bit;
    for (size_t point = 0; point < pairs * lanes; point++)
      dsp::setTurn(turns, lanes, index++,
                   0.5 * dsp::reverseBits(point / bit, remainders) / remainders);
  }
}

}  // namespace

Partitions::Partitions(uint32_t block, uint32_t count, uint32_t responses, size_t instructionSet)
    : block(block),
      instructionSet_(instructionSet),
      lanes_(dsp::lanesOf(instructionSet)),
      groupPoints_(lanes_ * groupRowsOf(lanes_)),
      job_(layOut(groupPoints_, count, responses)),
      memory_(1, kLaneTurnFloats + 2 * block + block / groupPoints_ * job_.groupFloats) {
  setLaneTurns(memory_[0], lanes_);
  job_.laneTurns = memory_[0];
  job_.work = memory_[0] + kLaneTurnFloats;
  job_.groups = job_.work + 2 * block;
  plan(0, block, 0.25);
  setDueTimes();
  next_ = &steps_.back();
}

// Plans the work on the remainder modulo x^points - w, where w lies `circles` round the circle.
void Partitions::plan(uint32_t first, uint32_t points, double circles) {
  if (points == groupPoints_) {
    float* const turns = job_.groups + first / points * job_.groupFloats;
    for (size_t level = 0; points >> level > 1; level++)
      dsp::setTurn(turns, 1, level, circles / (2 << level));
    if (steps_.back().action != Step::kMultiply)
      steps_.push_back({Step::kMultiply, 0, static_cast<uint32_t>(first / lanes_), 0, 0, {}});
    steps_.back().count += points / lanes_;
    return;
  }
  planPass(points == block ? Step::kSplitInput : Step::kSplit, first, points, circles);
  for (uint32_t i = 0; i < 4; i++)
    plan(first + i * points / 4, points / 4, (circles + dsp::reverseBits(i, 4)) / 4);
  planPass(points == block ? Step::kMergeOutput : Step::kMerge, first, points, circles);
}

void Partitions::planPass(Step::Action action, uint32_t first, uint32_t points, double circles) {
  const uint32_t quarter = points / 4 / lanes_, firstRow = first / lanes_;
  const uint16_t count = std::min(points, 4 * kHeadFrames) / 4 / lanes_;
  Step step{action, count, firstRow, quarter, 0, {}};
  dsp::setTurn(step.turns, 1, 0, circles / 2);
  dsp::setTurn(step.turns, 1, 1, circles / 4);
  for (; step.row < firstRow + quarter; step.row += count) steps_.push_back(step);
}

void Partitions::setDueTimes() {
  // In the time that a pass takes for a row, which goes mostly to waiting for memory.
  const auto costOf = [&](const Step& step) {
    return step.count * (step.action == Step::kMultiply ? 6 + job_.partitions / 2 : 4);
  };
  uint64_t total = 0, before = 0;
  for (const Step& step : steps_) total += costOf(step);
  for (Step& step : steps_) {
    step.due = (before + costOf(step) / 2) * block / total;
    before += costOf(step);
  }
  steps_.emplace_back().due = UINT32_MAX;
}

void Partitions::learn(uint32_t response, uint32_t partition, const float* samples,
                       const float* zeros) {
  Job job = job_;
  job.response = (1 + response) * job.partitions + partition;
  job.older = samples;
  job.newer = zeros;
  PWTS_KERNEL_FOR(instructionSet_, runSteps<true>)(job, steps_.data(), block);
}

void Partitions::begin(uint32_t response, const float* older, const float* newer, float* sums) {
  job_.response = (1 + response) * job_.partitions;
  job_.older = older;
  job_.newer = newer;
  job_.sums = sums;
  job_.repeats = std::exchange(begun_, true);
  next_ = steps_.data();
}

void Partitions::advance() {
  job_.newest = (job_.newest > 0 ? job_.newest : job_.partitions) - 1;
  job_.blocks++;
  begun_ = false;
}

void Partitions::workUntil(uint32_t frames) {
  next_ = PWTS_KERNEL_FOR(instructionSet_, runSteps<false>)(job_, next_, frames);
}

void Partitions::reset() {
  for (size_t group = 0; group < block / groupPoints_; group++) {
    float* const spectra = job_.groups + group * job_.groupFloats + kLineFloats;
    std::fill_n(spectra, 2 * groupPoints_ * job_.partitions, 0);
    if (job_.batchSums > 0)
      std::fill_n(spectra + 2 * groupPoints_ * job_.batchSums, 2 * groupPoints_ * kBatch, 0);
  }
  begun_ = false;
  next_ = &steps_.back();
}

}  // namespace pwts::convolution
