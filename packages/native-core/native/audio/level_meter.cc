#include "audio/level_meter.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "audio/samples.h"
#include "dsp/flush_denormals.h"

namespace pwts {
namespace {

// Independent sums, which the compiler can keep in vectors.
constexpr uint32_t kLanes = 8;

// Adds the samples to `peak` and `squareSum`.
void measure(const float* samples, uint32_t frames, double& peak, double& squareSum) {
  float peaks[kLanes] = {};
  double sums[kLanes] = {};
  const auto add = [&](uint32_t lane, float sample) {
    const float size = std::fabs(sample);
    const float level = size <= std::numeric_limits<float>::max() ? size : 0;
    peaks[lane] = std::max(peaks[lane], level);
    sums[lane] += double{level} * level;
  };
  uint32_t at = 0;
  for (; at + kLanes <= frames; at += kLanes) {
    for (uint32_t lane = 0; lane < kLanes; lane++) add(lane, samples[at + lane]);
  }
  for (; at < frames; at++) add(0, samples[at]);
  peak = std::max<double>(peak, *std::ranges::max_element(peaks));
  for (const double sum : sums) squareSum += sum;
}

}  // namespace

bool LevelMeter::process(const Snapshot& snapshot, const Cycle& cycle) {
  const dsp::FlushDenormals flush;
  const size_t channels = snapshot.inputs.size();
  double peaks[dsp::kMaxChannels] = {}, squareSums[dsp::kMaxChannels] = {};
  forEachPart(cycle, [&](const Cycle& part) {
    for (size_t i = 0; i < channels; i++) {
      const float* samples = readSamples(snapshot.inputs[i], part, scratch_.data());
      measure(samples, part.frames, peaks[i], squareSums[i]);
    }
  });

  Levels* const levels = open_.exchange(nullptr);
  levels->frames += cycle.frames;
  for (size_t i = 0; i < channels; i++) {
    levels->peaks[i] = std::max(levels->peaks[i], peaks[i]);
    levels->squareSums[i] += squareSums[i];
  }
  open_ = levels;
  return false;
}

LevelMeter::Levels LevelMeter::take() {
  Levels* taken = open_;
  if (!taken || !open_.compare_exchange_strong(taken, &banks_[taken == banks_])) return {};
  return std::exchange(*taken, {});
}

}  // namespace pwts
