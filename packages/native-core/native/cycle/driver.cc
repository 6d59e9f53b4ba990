#include "cycle/driver.h"

#include <poll.h>
#include <sys/timerfd.h>

#include <algorithm>
#include <ranges>
#include <utility>

#include "system/raw_syscall.h"

namespace pwts {
namespace {

constexpr uint64_t kSecond = 1'000'000'000;
// Whatever a peer writes into the clock, the timer neither spins nor stops.
constexpr uint64_t kShortestPeriod = 20'000;

}  // namespace

Driver::Driver(Mode mode)
    : mode(mode), timer_(timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK)) {}

void Driver::wakeAt(uint64_t time) {
  const itimerspec when{{},
                        {static_cast<time_t>(time / kSecond), static_cast<long>(time % kSecond)}};
  timerfd_settime(timer_.get(), TFD_TIMER_ABSTIME, &when, nullptr);
}

void Driver::advanceClock(const Snapshot& snapshot, uint64_t now) {
  Clock& clock = snapshot.position->clock;
  clock.position += clock.duration;
  if (snapshot.driver->scheme != DriverScheme::kRelayed) clock.adoptTarget();
  uint64_t period = snapshot.driver->period;
  if (period == 0) {
    const uint64_t rate = std::max(readOnce(clock.rateDenom), 1000u);
    const uint64_t scaled =
        std::min<uint64_t>(readOnce(clock.duration), kMaxQuantum) * kSecond + nanosecondRest_;
    period = scaled / rate;
    nanosecondRest_ = scaled % rate;
  }
  period = std::max(period, kShortestPeriod);
  // After a long stall the clock goes on from now, as a burst of cycles would overrun followers.
  const uint64_t start = mode == kTimer && due > 0 && now < due + period / 2 ? due : now;
  due = start + period;
  clock.nsec = start;
  clock.nextNsec = due;
  clock.rateDiff = 1;
  period_ = period;
}

// A driver that was held up itself still leaves its followers half a period.
void Driver::awaitNextCycle() { wakeAt(std::max(due, monotonicNanoseconds() + period_ / 2)); }

void Driver::release(const Snapshot& snapshot, uint64_t now) {
  Activation& own = *snapshot.activation;
  const DriverScheme scheme = snapshot.driver->scheme;
  previousStartTime_ = std::exchange(startTime_, now);
  if (scheme == DriverScheme::kRelayed) {
    own.status = Activation::kNotTriggered;
    own.signalTime = now;
    snapshot.driver->daemon->signal();
    return;
  }

  transport_.advance(snapshot);
  Clock& clock = snapshot.position->clock;
  own.armTargets(snapshot.targets | std::views::transform(&Target::activation), clock,
                 readOnce(clock.id), scheme == DriverScheme::kConfirmed);
  snapshot.triggerTargets(now);
}

bool Driver::anyFollowerWorks(const Snapshot& snapshot) {
  const uint32_t id = readOnce(snapshot.position->clock.id);
  return snapshot.activation->guarded() &&
         std::ranges::any_of(snapshot.targets, [&](const Target& target) {
           const uint32_t status = target.activation->status;
           return target.nodeId != id &&
                  (status == Activation::kTriggered || status == Activation::kAwake);
         });
}

bool Driver::allFollowersPause(const Snapshot& snapshot) {
  const uint32_t id = readOnce(snapshot.position->clock.id);
  bool any = false;
  for (const Target& target : snapshot.targets) {
    if (target.nodeId == id) continue;
    if (target.activation->status != Activation::kInactive) return false;
    any = true;
  }
  return any;
}

bool Driver::anyFollowerStarts(const Snapshot& snapshot) {
  const uint32_t id = readOnce(snapshot.position->clock.id);
  return std::ranges::any_of(snapshot.targets, [&](const Target& target) {
    const Activation& peer = *target.activation;
    return peer.status == Activation::kInactive && readOnce(peer.activeDriverId) == id;
  });
}

void Driver::repeatLostWakeUps(const Snapshot& snapshot) {
  for (const Target& target : snapshot.targets) {
    pollfd wake{target.wake->get(), POLLIN, 0};
    timespec noWait{};
    if (rawSyscall(SYS_ppoll, &wake, 1, &noWait) == 0 &&
        target.activation->status == Activation::kTriggered)
      target.wake->signal();
  }
}

void Driver::complete(const Snapshot& snapshot, uint64_t now) {
  if (snapshot.driver->scheme == DriverScheme::kRelayed) return;
  Activation& own = *snapshot.activation;
  own.signalTime = startTime_;
  own.previousSignalTime = previousStartTime_;
  if (previousStartTime_ > 0 && startTime_ > previousStartTime_) {
    // Averages over about 2, 8 and 32 cycles, which profilers show.
    const float load = static_cast<float>(now - startTime_) / (startTime_ - previousStartTime_);
    for (int i = 0; i < 3; i++) own.cpuLoad[i] += (load - own.cpuLoad[i]) / (2 << 2 * i);
  }
  if (readOnce(own.flags) & Activation::kProfiled) snapshot.driver->daemon->signal();
}

}  // namespace pwts
