#include "audio/ring_adapter.h"

#include <utility>

#include "audio/capture_filter.h"

namespace pwts {
namespace {

// The last samples need one cycle to reach a peer, and another if that peer is async.
constexpr uint32_t kCyclesToSettle = 3;

}  // namespace

bool RingAdapter::process(const Snapshot& snapshot, const Cycle& cycle) {
  bool attention = attend();
  const uint64_t consumed = ring->consumed();
  attention |= Adapter::process(snapshot, cycle);
  if (!playback) pace_.advance(cycle);
  int64_t level = wakeLevel;
  if (level == kNobodyWaits) return attention;
  const bool due = playback ? wakesWriter(level, ring->consumed() - consumed) : wakesReader(level);
  if (due && wakeLevel.compare_exchange_strong(level, kNobodyWaits)) {
    bell.allowWaiting(paced && pace_.skipsCycles());
    bell.ring();
  }
  return attention;
}

// Half of a small buffer can be less than the next cycles take.
bool RingAdapter::wakesWriter(int64_t level, uint32_t taken) const {
  return ring->queued() <= std::max<int64_t>(level, 2 * int64_t{taken});
}

bool RingAdapter::wakesReader(int64_t level) const {
  const uint32_t queued = ring->queued();
  if (queued < level) return false;
  return pace_.due() || !bell.mayWait() || queued > ring->capacity / 2;
}

bool RingAdapter::attend() {
  const uint64_t end = flushAt;
  if (std::exchange(lastFlush_, end) == end) return false;
  const uint64_t dropped = end - std::min(end, ring->consumed());
  flushed += dropped;
  ring->consume(dropped);
  audible_ = false;
  staleHistory_ = true;
  tailFrames_ = 0;
  return true;
}

uint64_t RingAdapter::framesDone() const {
  return playback ? ring->consumed() - flushed : ring->written() + lostFrames_;
}

bool RingAdapter::readyToStart(uint32_t needed) {
  const uint32_t queued = ring->queued();
  const bool growing = std::exchange(queuedAtLastCycle_, queued) != queued;
  // Starting on part of a cycle while the writer is still at work would leave a gap.
  return audible_ || !growing || drainAt == ring->written() || queued >= needed;
}

bool RingAdapter::render(dsp::Converter& converter, Output& output, const Cycle& cycle) {
  if (std::exchange(staleHistory_, false)) converter.reset();
  if (!audible_ && ring->queued() < startLevel && drainAt != ring->written()) return false;
  if (!readyToStart(converter.inputNeeded(cycle.frames))) return false;
  while (output.missing > 0 && ring->queued() > 0) {
    const Ring::Run run = ring->readable();
    const uint32_t consumed = output.fill(converter, run.data, run.frames);
    ring->consume(consumed);
    audible_ = true;
    tailFrames_ = converter.delay();
    silentCycles_ = 0;
    if (consumed < run.frames) break;
  }
  return output.missing > 0 && ranDry(converter, output, cycle);
}

bool RingAdapter::ranDry(dsp::Converter& converter, Output& output, const Cycle& cycle) {
  const uint64_t end = drainAt;
  const bool wasAudible = std::exchange(audible_, false);
  if (end != ring->consumed()) {
    dropouts += wasAudible;
    return wasAudible;
  }
  if (drainedAt == end) return false;
  tailFrames_ -= output.fill(converter, nullptr, tailFrames_);
  if (output.missing < cycle.frames || ++silentCycles_ < kCyclesToSettle) return false;
  converter.reset();
  drainedAt = end;
  return true;
}

bool RingAdapter::miss(uint64_t frames) {
  const bool first = gapFrames_ == 0;
  gapFrames_ += frames;
  lostFrames_ += frames;
  dropouts += first;
  dropping = gapFrames_ > 0;
  return first;
}

bool RingAdapter::absorb(dsp::Converter& converter, Input& input, const Cycle& cycle) {
  const uint64_t expected = speed * cycle.frames * converter.config.streamRate / cycle.rate;
  // Dropping goes on until the reader has caught up, so that a gap never lies within a chunk.
  if (gapFrames_ > 0 ? ring->queued() > 0 : expected + 2 > ring->room()) return miss(expected);
  // After a pause or a gap, the resampler and a filter still hold the end of what was flushed.
  if (captureFlushed.exchange(false) && (cycle.resumed || gapFrames_ > 0)) {
    converter.reset();
    if (filter()) filter()->dropHeld();
  }
  if (gapFrames_ > 0) {
    lostBefore += std::exchange(gapFrames_, 0);
    dropping = false;
  }
  for (;;) {
    const Ring::Run run = ring->writable();
    const uint32_t produced = input.drain(converter, run.data, run.frames);
    ring->produce(produced);
    if (produced < run.frames || run.frames == 0) return false;
  }
}

}  // namespace pwts
