#include "cycle/gate.h"

#include <algorithm>
#include <cstring>

#include "system/foreign_eventfd.h"

namespace pwts {
namespace {

// An async guest does not say when it has finished.
constexpr uint64_t kGuestPollNanoseconds = 1'000'000;
// For a clock that counts nothing, such as a camera's.
constexpr uint64_t kUsualPeriod = 20'000'000;

// Three quarters into the cycle, which leaves the rest to the nodes after the guest. One whose turn
// comes later gets half of what is left before the last sixteenth, so that no chain reaches that.
constexpr uint64_t deadlineOf(uint64_t start, uint64_t period, uint64_t now) {
  return std::max(start + period * 3 / 4, (now + start + period * 15 / 16) / 2);
}

constexpr uint64_t endOfChain(int guests, uint64_t period) {
  return guests == 0 ? 0 : deadlineOf(0, period, endOfChain(guests - 1, period));
}
static_assert(endOfChain(1, 1600) == 1200 && endOfChain(100, 1600) <= 1500);

uint64_t deadlineOf(const Clock& clock, uint64_t now) {
  const uint64_t rate = readOnce(clock.rateDenom), began = readOnce(clock.nsec);
  const uint64_t frames = std::min<uint64_t>(readOnce(clock.duration), kMaxQuantum);
  const uint64_t period = rate >= 1000 && frames > 1 ? frames * 1'000'000'000 / rate : kUsualPeriod;
  return deadlineOf(now - began < period ? began : now, period, now);
}

}  // namespace

void Gate::open() {
  if (!snapshot_.position || !own_.advance(Activation::kTriggered, Activation::kAwake)) return;
  const uint64_t now = own_.awakeTime = monotonicNanoseconds();
  own_.bits &= ~Activation::kPendingSync;
  Activation& standIn = *snapshot_.guest->standIn.activation;
  std::memcpy(&standIn.position, snapshot_.position, sizeof(Position));
  standIn.pending = 1;
  standIn.status = Activation::kNotTriggered;

  timer_.due = deadlineOf(snapshot_.position->clock, now);
  timer_.wakeAt(isAsync() ? std::min(timer_.due, now + kGuestPollNanoseconds) : timer_.due);
  // A guest that a sibling triggers too was armed at the end of its last turn, and may have been
  // counted down since.
  if (snapshot_.guest->required == 1 || guest_.status != Activation::kNotTriggered) armGuest();
  if (guest_.status == Activation::kInactive) return check();
  if (guest_.trigger(now)) signalForeignEventFd(snapshot_.guest->node.wake->get());
}

void Gate::check() {
  if (own_.status != Activation::kAwake) return;
  const uint64_t now = monotonicNanoseconds();
  const uint32_t status = guest_.status;
  const bool finished = status >= Activation::kFinished;
  if (!finished && now < timer_.due) {
    if (isAsync()) timer_.wakeAt(std::min(timer_.due, now + kGuestPollNanoseconds));
    return;
  }
  timer_.wakeAt(0);
  if (finished) {
    own_.finishTime = now;
  } else {
    own_.xrunCount++;
  }
  if (finished || status == Activation::kNotTriggered) armGuest();
  if (own_.advance(Activation::kAwake, Activation::kFinished) && !isAsync())
    snapshot_.triggerTargets(now);
}

void Gate::armGuest() {
  guest_.pending = snapshot_.guest->required;
  guest_.arm();
}

}  // namespace pwts
