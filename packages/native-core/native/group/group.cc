#include "group/group.h"

#include <utility>

#include "group/group_stream.h"
#include "script/script.h"

namespace pwts {

template <class Visit>
void Group::forEach(bool playback, Visit visit) const {
  for (uint32_t i = 0, end = extent_; i < end; i++) {
    GroupStream* const stream = streams_[i];
    if (stream && stream->playback == playback) visit(*stream);
  }
}

void Group::add(GroupStream* stream) {
  for (uint32_t i = 0; i < kMaxStreams; i++) {
    if (streams_[i]) continue;
    streams_[i] = stream;
    extent_ = std::max<uint32_t>(extent_, i + 1);
    return;
  }
}

void Group::remove(GroupStream* stream) {
  for (auto& entry : streams_) {
    if (entry == stream) entry = nullptr;
  }
}

void Group::enterCycle(const Clock& clock) {
  const uint32_t id = readOnce(clock.id);
  const uint64_t time = readOnce(clock.nsec), position = readOnce(clock.position);
  if (id == clockId_ && time == clockTime_ && position == clockPosition_) return;
  missedCycles_ = worked_ ? 0 : missedCycles_ + 1;
  if (missedCycles_ > 0) {
    const bool givenUp = missedCycles_ >= kMissesUntilLate;
    forEach(false, [&](GroupStream& input) { input.forgetCycle(givenUp); });
  }
  clockId_ = id;
  clockTime_ = time;
  clockPosition_ = position;
  cycleCount_++;
  worked_ = false;
}

bool Group::awaitsInput() const {
  bool awaited = false;
  if (!worked_) forEach(false, [&](GroupStream& input) { awaited |= input.isAwaited(clockId_); });
  return awaited;
}

void Group::wakeOutputs() const {
  forEach(true, [](GroupStream& output) { output.wakeIfWaiting(); });
}

void Group::work(const Cycle& cycle) {
  if (std::exchange(worked_, true)) return;
  const uint32_t frames = framesFor(cycle);
  forEach(false, [&](GroupStream& input) { input.prepareReading(frames); });
  const uint64_t now = monotonicNanoseconds();
  const double elapsedFrames = 1e-9 * (now - std::exchange(workTime_, now)) * rate_;
  forEach(true, [&](GroupStream& output) { output.prepareWriting(elapsedFrames); });
  for (uint32_t done = 0; done < frames; done += dsp::kMaxFrames)
    workOnPart(cycle, std::min(frames - done, dsp::kMaxFrames));
  wakeOutputs();
}

uint32_t Group::framesFor(const Cycle& cycle) {
  if (rate_ == 0) return cycle.frames;
  frameRest_ = frameRest_ % cycle.rate + uint64_t{cycle.frames} * rate_;
  // A peer can write any rate into the clock.
  return std::min<uint64_t>(frameRest_ / cycle.rate, kMaxQuantum * 16);
}

void Group::workOnPart(const Cycle& cycle, uint32_t frames) {
  float* planes[dsp::kMaxChannels];
  const auto silence = [&](GroupStream& stream) {
    for (size_t c = 0; c < stream.slots.size(); c++) std::fill_n(planes[c], frames, 0.f);
  };

  auto abandoned = std::exchange(filled_, {});
  forEach(false, [&](GroupStream& input) {
    if (!planesOf(input, planes)) return;
    // The control thread may have added this input since `prepareReading`.
    input.queue.ensure(frames, 0);
    input.queue.read(planes, frames);
    for (const uint32_t slot : input.slots) filled_.set(slot);
  });
  abandoned &= ~filled_;
  for (uint32_t slot = 0; abandoned.any() && slot < kMaxSlots; slot++) {
    if (abandoned[slot] && plane(slot)) std::fill_n(plane(slot), dsp::kMaxFrames, 0.f);
  }

  bool written = true;
  if (rack_) rack_->run(*planes_, frames);
  if (!planes_) {
    forEach(true, [&](GroupStream& output) {
      if (planesOf(output, planes)) silence(output);
    });
    const Script* const script = Script::current();
    written = script && script->run(cycle, frames, rate_ ? rate_ : cycle.rate);
  }
  forEach(true, [&](GroupStream& output) {
    if (!planesOf(output, planes)) return;
    if (!written) silence(output);
    output.queue.write(planes, frames);
  });
}

float* Group::plane(uint32_t slot) const {
  if (planes_) return slot < ownPlanes_ ? (*planes_)[slot] : nullptr;
  const Script* const script = Script::current();
  return script ? reinterpret_cast<float*>(script->slot(slot)) : nullptr;
}

bool Group::planesOf(const GroupStream& stream, float** planes) const {
  for (size_t c = 0; c < stream.slots.size(); c++) {
    if (!(planes[c] = plane(stream.slots[c]))) return false;
  }
  return true;
}

}  // namespace pwts
