#include "group/group_stream.h"

#include <utility>

namespace pwts {
namespace {

// The frames that a stream which resamples keeps in hand.
uint32_t marginFor(const dsp::Converter& converter) { return converter.delay() > 0 ? 4 : 0; }

}  // namespace

void GroupStream::seat(Node* node) {
  if (!node) return group_->remove(this);
  node_ = node;
  group_->add(this);
}

bool GroupStream::postpones(const Snapshot& snapshot) {
  if (!playback || !snapshot.position) return false;
  group_->enterCycle(snapshot.position->clock);
  return waiting_ = group_->awaitsInput();
}

bool GroupStream::process(const Snapshot& snapshot, const Cycle& cycle) {
  group_->enterCycle(cycle.position.clock);
  if (playback) {
    if (cycle.resumed) played_ = false;
    group_->work(cycle);
    return Adapter::process(snapshot, cycle) || group_->hasTroubles();
  }
  if (cycle.resumed) {
    queue.clear();
    late_ = false;
    turnsAfterWork_ = 0;
  }
  // One such turn is usual when the streams join a driver one by one, and must not add delay for
  // good.
  turnsAfterWork_ = group_->hasWorked() ? turnsAfterWork_ + 1 : 0;
  late_ |= turnsAfterWork_ >= Group::kMissesUntilLate;
  lastTurn_ = group_->cycleCount();
  const bool attention = Adapter::process(snapshot, cycle);
  if (!group_->awaitsInput()) group_->work(cycle);
  return attention || group_->hasTroubles();
}

bool GroupStream::attend() {
  group_->wakeOutputs();
  return false;
}

bool GroupStream::isAwaited(uint32_t clockId) const {
  return !late_ && lastTurn_ != group_->cycleCount() && node_->awaitsTurn(clockId);
}

void GroupStream::forgetCycle(bool givenUp) {
  queue.clear();
  late_ |= givenUp && lastTurn_ != group_->cycleCount();
}

void GroupStream::prepareReading(uint32_t frames) {
  // More is left only by a change of quantum, and would be delay for good.
  const uint32_t most = (late_ ? 2 : 1) * frames + 4 * margin_;
  if (queue.size() > most) queue.drop(queue.size() - most);
  queue.ensure(frames, margin_);
}

void GroupStream::prepareWriting(double elapsedFrames) {
  if (!std::exchange(played_, false) || node_->resuming()) {
    // What the output has missed is dropped. The delayed sound stays, unless all of it is overdue.
    appliedDelay_ = elapsedFrames < appliedDelay_ ? std::min(appliedDelay_, queue.size()) : 0;
    queue.drop(queue.size() - appliedDelay_);
  }
  const uint32_t wanted = delay, applied = std::exchange(appliedDelay_, wanted);
  if (wanted > applied) queue.silence += wanted - applied;
  if (wanted < applied) queue.drop(applied - wanted);
}

void GroupStream::wakeIfWaiting() {
  if (std::exchange(waiting_, false)) node_->repeatWakeUp();
}

bool GroupStream::render(dsp::Converter& converter, Output& output, const Cycle&) {
  played_ = audible_ = true;
  queue.ensure(converter.inputNeeded(output.missing), marginFor(converter));
  while (output.missing > 0) {
    const Ring::Run run =
        queue.silence > 0 ? Ring::Run{nullptr, queue.silence} : queue.ring.readable();
    const uint32_t consumed = output.fill(converter, run.data, run.frames);
    queue.drop(consumed);
    done_ += consumed;
    if (consumed == 0) break;
  }
  return false;
}

bool GroupStream::absorb(dsp::Converter& converter, Input& input, const Cycle&) {
  margin_ = marginFor(converter);
  for (;;) {
    const Ring::Run run = queue.ring.writable();
    const uint32_t produced = input.drain(converter, run.data, run.frames);
    queue.ring.produce(produced);
    done_ += produced;
    if (produced < run.frames || run.frames == 0) return false;
  }
}

}  // namespace pwts
