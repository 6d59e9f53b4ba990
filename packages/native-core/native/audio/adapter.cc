#include "audio/adapter.h"

#include <utility>

#include "audio/samples.h"

namespace pwts {

uint32_t Adapter::Output::fill(dsp::Converter& converter, const uint8_t* input, uint32_t frames) {
  const auto progress = converter.toGraph(input, frames, planes, missing);
  for (uint32_t i = 0; i < converter.config.graphChannels; i++) planes[i] += progress.produced;
  missing -= progress.produced;
  return progress.consumed;
}

uint32_t Adapter::Input::drain(dsp::Converter& converter, uint8_t* output, uint32_t room) {
  const auto progress = converter.fromGraph(planes, left, output, room);
  for (uint32_t i = 0; i < converter.config.graphChannels; i++) planes[i] += progress.consumed;
  left -= progress.consumed;
  return progress.produced;
}

bool Adapter::accepts(const Snapshot& snapshot) const {
  const dsp::Converter* converter = snapshot.converter.get();
  const size_t ports = playback ? snapshot.outputs.size() : snapshot.inputs.size();
  return !converter ||
         (converter->config.playback == playback && converter->config.graphChannels == ports &&
          converter->config.streamChannels == snapshot.gains.size());
}

bool Adapter::process(const Snapshot& snapshot, const Cycle& cycle) {
  const bool rateChanged = std::exchange(graphRate_, cycle.rate) != cycle.rate;
  const uint32_t lastQuantum = std::exchange(quantum_, cycle.frames);
  const bool quantumChanged = lastQuantum != cycle.frames;
  // A peer that is a cycle ahead, as async nodes and drivers are, still gives the old length.
  Cycle taken = cycle;
  if (quantumChanged && lastQuantum > 0 && allOffer(snapshot.inputs, cycle, lastQuantum))
    taken.frames = lastQuantum;
  dsp::Converter* converter = snapshot.converter.get();
  // After a change of rate, the control thread has to make another.
  if (converter && converter->config.graphRate != cycle.rate) converter = nullptr;
  tune(snapshot, cycle, converter);
  const bool attention =
      playback ? play(snapshot, cycle, converter) : record(snapshot, taken, converter);
  return attention || rateChanged || quantumChanged;
}

void Adapter::tune(const Snapshot& snapshot, const Cycle& cycle, dsp::Converter* converter) {
  const bool same = std::exchange(tuned_, converter) == converter && !cycle.resumed;
  if (!converter) return;
  if (std::exchange(tunedSerial_, snapshot.serial) != snapshot.serial || !same) {
    converter->setGains(snapshot.gains.data(), same && audible_);
  }
  const double wanted = speed;
  if (std::exchange(tunedSpeed_, wanted) != wanted || !same) converter->setSpeed(wanted);
}

bool Adapter::play(const Snapshot& snapshot, const Cycle& cycle, dsp::Converter* converter) {
  Output output;
  output.missing = cycle.frames;
  const size_t channels = snapshot.outputs.size();
  for (size_t i = 0; i < channels; i++)
    output.planes[i] = beginSamples(snapshot.outputs[i], cycle, scratch(i));
  if (converter) publishTiming(cycle, *converter);
  const bool attention = converter && render(*converter, output, cycle);
  for (size_t i = 0; i < channels; i++) {
    std::fill_n(output.planes[i], output.missing, 0.f);
    finishSamples(snapshot.outputs[i], cycle);
  }
  return attention;
}

bool Adapter::record(const Snapshot& snapshot, const Cycle& cycle, dsp::Converter* converter) {
  Input input;
  input.left = cycle.frames;
  for (size_t i = 0; i < snapshot.inputs.size(); i++) {
    input.planes[i] = readSamples(snapshot.inputs[i], cycle, scratch(i));
    if (i >= snapshot.outputs.size()) continue;
    if (float* monitor = beginSamples(snapshot.outputs[i], cycle, nullptr)) {
      dsp::fastestKernels().copyFinite(monitor, input.planes[i], cycle.frames);
      finishSamples(snapshot.outputs[i], cycle);
    }
  }
  if (!converter) {
    const dsp::Converter* outdated = snapshot.converter.get();
    return outdated && audible_ &&
           miss(uint64_t{cycle.frames} * outdated->config.streamRate / cycle.rate);
  }
  const bool attention = absorb(*converter, input, cycle);
  audible_ = true;
  publishTiming(cycle, *converter);
  return attention;
}

// A cycle plays what follows its start, and captures what came before.
void Adapter::publishTiming(const Cycle& cycle, const dsp::Converter& converter) {
  uint64_t frames = framesDone();
  if (playback) {
    frames -= std::min<uint64_t>(frames, audible_ ? converter.delay() : 0);
  } else {
    frames += uint64_t{converter.delay()} * converter.config.streamRate / cycle.rate;
  }
  auto& next = timings_[(timingCount_ + 1) & 1];
  next.nanoseconds = readOnce(cycle.position.clock.nsec);
  next.frames = frames;
  timingCount_++;
}

Adapter::Timing Adapter::timing() const {
  for (;;) {
    const uint32_t count = timingCount_;
    const Timing timing{timings_[count & 1].nanoseconds, timings_[count & 1].frames};
    if (count == timingCount_) return timing;
  }
}

}  // namespace pwts
