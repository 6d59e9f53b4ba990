#include "audio/samples.h"

#include <algorithm>

#include "dsp/kernels.h"

namespace pwts {
namespace {

std::span<const float> take(const Mix& mix, const Cycle& cycle) {
  const Buffer* buffer = takeBuffer(mix, cycle);
  if (!buffer) return {};
  const auto bytes = buffer->content();
  if (reinterpret_cast<uintptr_t>(bytes.data()) % alignof(float) != 0) return {};
  const std::span samples(
      reinterpret_cast<const float*>(bytes.data()),
      std::min<size_t>(bytes.size() / sizeof(float), cycle.before + cycle.frames));
  return samples.subspan(std::min<size_t>(cycle.before, samples.size()));
}

}  // namespace

bool allOffer(const std::vector<Port>& inputs, const Cycle& cycle, uint32_t frames) {
  bool any = false;
  for (const Port& port : inputs) {
    for (const Mix& mix : port.mixes) {
      const Buffer* buffer = peekBuffer(mix, cycle);
      if (!buffer) continue;
      if (readOnce(buffer->chunk->size) != frames * sizeof(float)) return false;
      any = true;
    }
  }
  return any;
}

const float* readSamples(const Port& port, const Cycle& cycle, float* scratch) {
  const auto first = port.mixes.empty() ? std::span<const float>() : take(port.mixes[0], cycle);
  if (port.mixes.size() == 1 && first.size() == cycle.frames) return first.data();
  const dsp::Kernels& kernels = dsp::fastestKernels();
  const auto second = port.mixes.size() < 2 ? std::span<const float>() : take(port.mixes[1], cycle);
  if (first.size() == cycle.frames && second.size() == cycle.frames) {
    kernels.add(scratch, first.data(), second.data(), cycle.frames);
  } else {
    std::fill(std::copy(first.begin(), first.end(), scratch), scratch + cycle.frames, 0.f);
    kernels.accumulate(scratch, second.data(), second.size());
  }
  for (size_t i = 2; i < port.mixes.size(); i++) {
    const auto samples = take(port.mixes[i], cycle);
    kernels.accumulate(scratch, samples.data(), samples.size());
  }
  return scratch;
}

float* beginSamples(const Port& port, const Cycle& cycle, float* scratch) {
  const Buffer* buffer = port.bufferFor(cycle, cycle.wholeFrames() * sizeof(float));
  return buffer ? reinterpret_cast<float*>(buffer->data) + cycle.before : scratch;
}

void finishSamples(const Port& port, const Cycle& cycle) {
  const uint32_t bytes = cycle.wholeFrames() * sizeof(float);
  const Buffer* buffer = port.bufferFor(cycle, bytes);
  if (!buffer || cycle.after > 0) return;
  *buffer->chunk = {0, bytes, sizeof(float), 0};
  port.offer(*buffer, cycle);
}

}  // namespace pwts
