#include "cycle/node.h"

#include <algorithm>
#include <utility>

#include "cycle/gate.h"

namespace pwts {
namespace {

// How long a cycle on demand waits for the one before it, whose followers may be dead or stuck.
constexpr uint64_t kPatienceNanoseconds = 500'000'000;
constexpr uint64_t kPollNanoseconds = 250'000;
// How long a driver that has just started waits for its followers to do so.
constexpr uint64_t kStartupNanoseconds = 250'000'000;
constexpr uint64_t kRetryNanoseconds = 2'000'000;

}  // namespace

std::shared_ptr<Snapshot> Node::publish(std::shared_ptr<Snapshot> snapshot) {
  if (!driver_) {
    snapshot->driver.reset();
    snapshot->guest.reset();
  }
  processor_->equip(*snapshot);
  current_ = snapshot.get();
  Activation& own = *snapshot->activation;
  if (own.guarded()) {
    own.clientVersion = Activation::kGuardedVersion;
    // Drivers skip a node until it confirms that it has switched to their clock.
    if (snapshot->position) own.activeDriverId = readOnce(snapshot->position->clock.id);
  }
  return std::exchange(owned_, std::move(snapshot));
}

void Node::join() {
  rejoined_ = restarted_ = joined_ = true;
  if (owned_->activation->guarded()) owned_->activation->activate();
}

void Node::leave() {
  joined_ = false;
  Activation& own = *owned_->activation;
  if (!own.guarded()) return;
  if (own.deactivate() && !owned_->driving()) owned_->triggerTargets(monotonicNanoseconds());
}

bool Node::onTurn() {
  const Snapshot& snapshot = *current_;
  if (snapshot.guest) {
    Gate(snapshot, *driver_).open();
  } else {
    takeTurn(snapshot);
    if (driver_) drive(snapshot, false);
  }
  return reportNews();
}

bool Node::onTick() {
  const Snapshot& snapshot = *current_;
  if (snapshot.guest) {
    Gate(snapshot, *driver_).check();
  } else {
    drive(snapshot, true);
  }
  return reportNews();
}

void Node::attend() {
  news_ |= processor_->attend();
  const Snapshot* snapshot = current_;
  if (snapshot && joined_ && !snapshot->activation->guarded())
    news_ |= processor_->catchUp(*snapshot);
  if (snapshot && driver_ && !snapshot->guest) drive(*snapshot, false);
  reportNews();
}

bool Node::awaitsTurn(uint32_t clockId) const {
  const Snapshot* snapshot = current_;
  if (!joined_ || !snapshot || !snapshot->position) return false;
  if (readOnce(snapshot->position->clock.id) != clockId) return false;
  const Activation& own = *snapshot->activation;
  const uint32_t status = own.status;
  if (status != Activation::kNotTriggered) return status == Activation::kTriggered;
  // Before PipeWire 1.2, a node that no driver has counted yet has this status too.
  return own.guarded() || !rejoined_ || own.pending > 0;
}

bool Node::startCycleNow(bool& news) {
  const Snapshot* snapshot = current_;
  if (!snapshot || !driver_ || driver_->mode != Driver::kSelf) return false;
  drive(*snapshot, false);
  const bool driving = joined_ && snapshot->driving();
  if (driving) startCycle(*snapshot);
  news = reportNews();
  return driving;
}

void Node::takeTurn(const Snapshot& snapshot) {
  Activation& own = *snapshot.activation;
  if (!snapshot.isDue(own.status) || processor_->postpones(snapshot)) return;
  if (!own.advance(Activation::kTriggered, Activation::kAwake)) return;
  own.awakeTime = monotonicNanoseconds();
  if (own.bits & Activation::kPendingSync) own.bits &= ~Activation::kPendingSync;

  // A driver's turn comes last. One without inputs has done its work before its followers.
  const bool driving = snapshot.driving();
  if (!driving || !snapshot.inputs.empty()) process(snapshot);
  own.result = BufferIo::kNeedData | BufferIo::kHaveData;

  const uint64_t now = monotonicNanoseconds();
  own.finishTime = now;
  const bool finished = own.advance(Activation::kAwake, Activation::kFinished);
  if (driving) {
    driver_->complete(snapshot, now);
    endCycle();
  } else if (finished && !(own.guarded() && (readOnce(own.flags) & Activation::kAsync))) {
    snapshot.triggerTargets(now);
  }
}

void Node::process(const Snapshot& snapshot) {
  if (!snapshot.position) return;
  const Clock& clock = snapshot.position->clock;
  const uint64_t duration = readOnce(clock.duration);
  // A camera's clock may count nothing, as libcamera's with its rate of 0/0. Its frames still come.
  const uint32_t least = snapshot.carriesVideo() ? 1 : 0;
  const uint64_t frames = std::clamp<uint64_t>(duration, least, kMaxQuantum);
  // The control thread checks such a quantum against the limits.
  news_ |= duration > dsp::kMaxFrames && duration != duration_;
  // Drivers number their cycles only since PipeWire 1.2.
  const Cycle cycle{static_cast<uint32_t>(frames),
                    std::max(readOnce(clock.rateDenom), least),
                    snapshot.activation->guarded() ? readOnce(clock.cycle) : cycles_++,
                    *snapshot.position,
                    rejoined_.exchange(false),
                    snapshot.driving(),
                    snapshot.driving() && driver_->mode == Driver::kDemand};
  if (skippedCycles(clock) && !cycle.resumed) countXrun();
  if (cycle.frames > 0 && cycle.rate > 0) news_ |= processor_->process(snapshot, cycle);
}

void Node::drive(const Snapshot& snapshot, bool timerFired) {
  const bool driving = joined_ && snapshot.driving();
  if (restarted_.exchange(false) || !driving) {
    driver_->due = 0;
    endCycle();
    startup_ = Startup::kAwaitingFollowers;
    startupEnd_ = 0;
  }
  if (!driving) {
    const uint64_t demands = demands_;
    news_ |= served_.exchange(demands) != demands;
    return;
  }
  if (driver_->mode == Driver::kSelf) return;
  if (startup_ == Startup::kAwaitingFollowers && awaitsFollowers(snapshot)) return;
  if (startup_ == Startup::kFirstCycle) {
    if (awaitsFirstCycle(snapshot, timerFired)) return;
    if (driver_->mode == Driver::kTimer) return driver_->awaitNextCycle();
  }
  if (driver_->mode == Driver::kDemand) {
    driveOnDemand(snapshot);
  } else if (timerFired || driver_->due == 0) {
    startCycle(snapshot);
  }
}

bool Node::awaitsFollowers(const Snapshot& snapshot) {
  const uint64_t now = monotonicNanoseconds();
  if (startupEnd_ == 0) startupEnd_ = now + kStartupNanoseconds;
  if (now >= startupEnd_ || !Driver::anyFollowerStarts(snapshot)) return false;
  driver_->wakeAt(now + kPollNanoseconds);
  return true;
}

bool Node::awaitsFirstCycle(const Snapshot& snapshot, bool timerFired) {
  const uint64_t now = monotonicNanoseconds();
  if (!inCycle_ || now >= startupEnd_) {
    startup_ = Startup::kOver;
    if (driver_->mode == Driver::kDemand) driver_->wakeAt(patienceEnd_);
    return false;
  }
  if (timerFired) {
    Driver::repeatLostWakeUps(snapshot);
    driver_->wakeAt(now + kRetryNanoseconds);
  }
  return true;
}

void Node::driveOnDemand(const Snapshot& snapshot) {
  const uint64_t now = monotonicNanoseconds();
  if (inCycle_) {
    if (now < patienceEnd_) return;
    countXrun();
    endCycle();
  }
  if (demands_ == served_ && !processor_->wantsCycle(snapshot)) return;
  // The cycle has not waited for async followers, which would miss the next if it began now. And
  // when all followers have paused, the daemon is about to pause this node too.
  const bool working = Driver::anyFollowerWorks(snapshot) || Driver::allFollowersPause(snapshot);
  if (working && !followerStuck_ && now < patienceEnd_)
    return driver_->wakeAt(now + kPollNanoseconds);
  const uint64_t retryTime = patienceEnd_ - kPatienceNanoseconds + kRetryNanoseconds;
  if (processor_->isRetrying() && now < retryTime) return driver_->wakeAt(retryTime);
  followerStuck_ = working;
  patienceEnd_ = now + kPatienceNanoseconds;
  driver_->wakeAt(patienceEnd_);
  startCycle(snapshot);
}

void Node::startCycle(const Snapshot& snapshot) {
  if (inCycle_) {
    // The followers are late. Whatever they have delivered so far is this cycle's input.
    if (!snapshot.isDue(snapshot.activation->status.exchange(Activation::kTriggered))) countXrun();
    takeTurn(snapshot);
  }
  const uint64_t now = monotonicNanoseconds();
  inCycle_ = true;
  cycleDemanded_ = demands_ > served_;
  driver_->advanceClock(snapshot, now);
  if (snapshot.inputs.empty()) process(snapshot);
  driver_->release(snapshot, now);
  const bool first = std::exchange(startup_, Startup::kOver) == Startup::kAwaitingFollowers;
  if (first && driver_->mode != Driver::kSelf && Driver::mayLoseWakeUps(snapshot)) {
    startup_ = Startup::kFirstCycle;
    startupEnd_ = now + kStartupNanoseconds;
    driver_->wakeAt(now + kRetryNanoseconds);
  } else if (driver_->mode == Driver::kTimer) {
    driver_->awaitNextCycle();
  }
}

void Node::endCycle() {
  inCycle_ = false;
  if (!std::exchange(cycleDemanded_, false)) return;
  served_++;
  news_ = true;
}

bool Node::skippedCycles(const Clock& clock) {
  const uint32_t id = readOnce(clock.id);
  const uint64_t position = readOnce(clock.position), duration = readOnce(clock.duration);
  const bool sameDriver = std::exchange(driverId_, id) == id;
  const bool sameQuantum = std::exchange(duration_, duration) == duration;
  const uint64_t step = position - std::exchange(position_, position);
  // A driver on demand, as for video, can move its position by any amount.
  return sameDriver && sameQuantum && duration > 0 && step > duration && step % duration == 0;
}

void Node::countXrun() {
  xruns_++;
  news_ = true;
}

bool Node::reportNews() {
  const bool news = std::exchange(news_, false) && !attention_.exchange(true);
  return processor_->bell.takeSignal() || news;
}

}  // namespace pwts
