#include "convolution/convolution.h"

namespace pwts::convolution {
namespace {

using Taps = std::span<const float>;

constexpr size_t kMaxDirectTaps = 8;
constexpr uint32_t kGrowth = 16;
// Up to this many blocks into the response, more partitions cost less than another stage.
constexpr size_t kMaxBlocks = 56;

uint32_t leadingZeros(Taps taps) {
  return std::find_if(taps.begin(), taps.end(), [](float tap) { return tap != 0; }) - taps.begin();
}

uint32_t longestBlockFor(size_t taps) {
  uint32_t block = kHeadFrames;
  while (taps > kMaxBlocks * block) block *= kGrowth;
  return block;
}

std::unique_ptr<Partitions> makeStage(Taps taps, uint32_t block, size_t instructionSet) {
  const uint32_t count = (taps.size() + block - 1) / block;
  auto stage = std::make_unique<Partitions>(block, count, 1, instructionSet);
  std::vector<float> samples(block), zeros(block);
  for (size_t partition = 0, at = 0; partition < count; partition++) {
    for (float& sample : samples) sample = at < taps.size() ? taps[at++] / block : 0;
    stage->learn(0, partition, samples.data(), zeros.data());
  }
  return stage;
}

}  // namespace

Convolution::Convolution(Taps response, size_t instructionSet)
    : Convolution(response.subspan(leadingZeros(response)), leadingZeros(response),
                  instructionSet) {}

// A stage reads two blocks of history while a third arrives.
Convolution::Convolution(Taps taps, uint32_t delay, size_t instructionSet)
    : longestBlock_(longestBlockFor(taps.size())),
      history_((longestBlock_ > kHeadFrames ? 3 : 2) * longestBlock_, delay),
      sums_(1, 2 * longestBlock_) {
  if (taps.size() <= kMaxDirectTaps) {
    taps_.assign(taps.begin(), taps.end());
    return;
  }
  for (size_t block = kHeadFrames, first = 0; block <= longestBlock_; block *= kGrowth) {
    const size_t end = block == longestBlock_ ? taps.size() : 2 * kGrowth * block;
    stages_.push_back(makeStage(taps.subspan(first, end - first), block, instructionSet));
    first = end;
  }
}

void Convolution::run(const float* input, float* output, uint32_t frames) {
  history_.take(input, frames, [&](uint32_t done, uint32_t count) {
    stages_.empty() ? runDirect(output + done, count) : runStages(output + done, count);
  });
}

void Convolution::runDirect(float* __restrict output, uint32_t frames) const {
  std::fill_n(output, frames, 0);
  for (uint32_t age = 0; age < taps_.size(); age++) {
    const uint32_t time = history_.now - age;
    const uint32_t beforeWrap = std::min(frames, -time % kHeadFrames);
    const float *early = history_.at(time), *late = history_.at(time + beforeWrap),
                tap = taps_[age];
    for (size_t i = 0; i < beforeWrap; i++) output[i] += tap * early[i];
    for (size_t i = beforeWrap; i < frames; i++) output[i] += tap * late[i - beforeWrap];
  }
}

void Convolution::runStages(float* __restrict output, uint32_t frames) {
  alignas(64) float block[kHeadFrames];
  const float* const head = convolveHead(*stages_[0], 0, history_, block);
  float* const sums = sumsAt(history_.now);
  for (size_t i = 0; i < frames; i++) output[i] = head[i] + sums[i];
  std::fill_n(sums, frames, 0);

  const uint32_t end = history_.now + frames;
  if (end % kHeadFrames == 0) stages_[0]->advance();
  for (const auto& stage : std::span(stages_).subspan(1)) {
    const uint32_t length = stage->block, passed = (history_.now & (length - 1)) + frames;
    stage->workUntil(passed);
    if (passed < length) continue;
    stage->advance();
    stage->begin(0, history_.at(end - 2 * length), history_.at(end - length), sumsAt(end + length));
  }
}

void Convolution::reset() {
  history_.reset();
  std::fill_n(sums_[0], 2 * longestBlock_, 0);
  for (const auto& stage : stages_) stage->reset();
}

}  // namespace pwts::convolution
