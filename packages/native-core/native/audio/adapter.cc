#include "audio/adapter.h"

#include <utility>

#include "audio/capture_filter.h"
#include "audio/pcm_port.h"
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
  if (!converter) return true;
  const dsp::ConverterConfig& config = converter->config;
  const auto& ports = portsOf(snapshot);
  if (filter_ && filter_->channels() != config.streamChannels) return false;
  return config.playback == playback && config.streamChannels == snapshot.gains.size() &&
         ports.size() == (config.pcmPort ? 1 : config.graphChannels) &&
         (ports[0].kind == Port::kPcm) == config.pcmPort.has_value();
}

// Buffers are made for the daemon's longest cycle, so the scratch is ready before the quantum
// grows.
void Adapter::equip(Snapshot& snapshot) {
  const auto& ports = portsOf(snapshot);
  size_t planes = ports.size();
  uint64_t frames = snapshot.position ? readOnce(snapshot.position->clock.duration) : 0;
  if (snapshot.converter && snapshot.converter->config.pcmPort) {
    const dsp::ConverterConfig& config = snapshot.converter->config;
    planes = (playback ? 1 : 2) * config.graphChannels;
    frames = std::max<uint64_t>(frames, pcmCapacity(ports[0], config));
  }
  for (const Port& port : ports) {
    if (port.kind == Port::kAudio)
      frames = std::max<uint64_t>(frames, port.largestBuffer() / sizeof(float));
  }
  frames = std::clamp<uint64_t>(frames, dsp::kMaxFrames, kMaxQuantum);
  if (!scratch_ || scratch_->planes < planes || scratch_->frames < frames)
    scratch_ = std::make_shared<Scratch>(planes, frames);
  snapshot.scratch = scratch_;
  if (filter_ && snapshot.converter && !snapshot.converter->hasInsert())
    snapshot.converter->setInsert(filter_);
}

void Adapter::seat(Node* node) {
  seat_ = node;
  if (filter_) filter_->captureNode = node;
}

void Adapter::setFilter(std::shared_ptr<CaptureFilter> filter) {
  filter_ = std::move(filter);
  filter_->captureNode = seat_;
}

bool Adapter::postpones(const Snapshot& snapshot) {
  return filter_ && filter_->postponesCapture(snapshot);
}

bool Adapter::process(const Snapshot& snapshot, const Cycle& cycle) {
  const bool rateChanged = std::exchange(graphRate_, cycle.rate) != cycle.rate;
  const uint32_t lastQuantum = std::exchange(quantum_, cycle.frames);
  const bool quantumChanged = lastQuantum != cycle.frames;
  // The control thread has to publish a snapshot with more.
  if (cycle.frames > snapshot.scratch->frames) return true;
  if (const auto& ports = portsOf(snapshot); !ports.empty() && ports[0].kind == Port::kPcm)
    return processPcm(snapshot, cycle) || rateChanged || quantumChanged;
  // A peer that is a cycle ahead, as async nodes and drivers are, still gives the old length.
  Cycle taken = cycle;
  if (quantumChanged && lastQuantum > 0 && lastQuantum <= snapshot.scratch->frames &&
      allOffer(snapshot.inputs, cycle, lastQuantum))
    taken.frames = lastQuantum;
  dsp::Converter* converter = snapshot.converter.get();
  // After a change of rate, the control thread has to make another.
  if (converter && converter->config.graphRate != cycle.rate) converter = nullptr;
  tune(snapshot, cycle, converter);
  const bool attention =
      playback ? play(snapshot, cycle, converter) : record(snapshot, taken, converter);
  return attention || rateChanged || quantumChanged;
}

// The port's rate need not be the graph's, and its peers may give any number of frames.
bool Adapter::processPcm(const Snapshot& snapshot, const Cycle& graphCycle) {
  dsp::Converter* converter = snapshot.converter.get();
  tune(snapshot, graphCycle, converter);
  if (!converter) {
    if (playback) writeEmptyPcm(snapshot.outputs[0], graphCycle, pcmBlocks_);
    return false;
  }
  const dsp::ConverterConfig& config = converter->config;
  pcmBlocks_ = config.pcmPort->planar ? config.graphChannels : 1;
  const Scratch& scratch = *snapshot.scratch;
  Cycle cycle = graphCycle;
  frameRest_ = frameRest_ % graphCycle.rate + uint64_t{graphCycle.frames} * config.graphRate;
  cycle.frames = std::min<uint64_t>(frameRest_ / graphCycle.rate, scratch.frames);
  cycle.rate = config.graphRate;
  float *planes[dsp::kMaxChannels], *spare[dsp::kMaxChannels];
  for (uint32_t c = 0; c < config.graphChannels; c++) planes[c] = scratch.plane(c);

  if (playback) {
    Output output;
    std::copy_n(planes, config.graphChannels, output.planes);
    output.missing = cycle.frames;
    publishTiming(cycle, *converter);
    const bool attention = render(*converter, output, cycle);
    for (uint32_t c = 0; c < config.graphChannels; c++)
      std::fill_n(output.planes[c], output.missing, 0.f);
    writePcm(snapshot.outputs[0], cycle, config, planes);
    return attention;
  }
  for (uint32_t c = 0; c < config.graphChannels; c++)
    spare[c] = scratch.plane(config.graphChannels + c);
  if (const uint32_t given =
          readPcm(snapshot.inputs[0], cycle, config, planes, spare, scratch.frames)) {
    cycle.frames = given;
  } else {
    for (uint32_t c = 0; c < config.graphChannels; c++) std::fill_n(planes[c], cycle.frames, 0.f);
  }
  Input input;
  std::copy_n(planes, config.graphChannels, input.planes);
  input.left = cycle.frames;
  return capture(*converter, input, cycle);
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
    output.planes[i] = beginSamples(snapshot.outputs[i], cycle, snapshot.scratch->plane(i));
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
    input.planes[i] = readSamples(snapshot.inputs[i], cycle, snapshot.scratch->plane(i));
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
  return capture(*converter, input, cycle);
}

bool Adapter::capture(dsp::Converter& converter, Input& input, const Cycle& cycle) {
  const bool attention = absorb(converter, input, cycle);
  if (filter_) filter_->endCaptureTurn();
  audible_ = true;
  publishTiming(cycle, converter);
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
