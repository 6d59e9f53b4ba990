#pragma once

#include "cycle/transport.h"

namespace pwts {

// What a node does besides its own turn while it drives the graph: it keeps the clock, and starts
// each cycle. Only the loop's thread uses it.
class Driver {
 public:
  // What starts a cycle: its timer, a demand from the control thread, or the node's own script.
  enum Mode : uint32_t { kTimer, kDemand, kSelf };

  explicit Driver(Mode mode);

  int timerFd() const { return timer_.get(); }
  // At a time on the monotonic clock, in nanoseconds.
  void wakeAt(uint64_t time);

  // Moves the clock to a new cycle.
  void advanceClock(const Snapshot& snapshot, uint64_t now);
  // Lets the followers run. The last one triggers the driver's own turn.
  void release(const Snapshot& snapshot, uint64_t now);
  // After `release`, in timer mode.
  void awaitNextCycle();
  // After the driver's own turn, which ends the cycle.
  void complete(const Snapshot& snapshot, uint64_t now);

  // Whether a follower has been triggered and has not finished. After a cycle's end that is an
  // async one, which PipeWire 1.2 does not mark as such.
  static bool anyFollowerWorks(const Snapshot& snapshot);
  // Whether it has followers, and all have left the graph. That shows since 1.2.
  static bool allFollowersPause(const Snapshot& snapshot);
  // A stock client confirms its Start a moment before it takes turns. Since 1.2 that shows.
  static bool anyFollowerStarts(const Snapshot& snapshot);
  // Before 1.2 it does not show, and such a client throws away a wake-up that came in that moment.
  static bool mayLoseWakeUps(const Snapshot& snapshot) {
    return !snapshot.activation->guarded() && snapshot.driver->scheme == DriverScheme::kDirect;
  }
  static void repeatLostWakeUps(const Snapshot& snapshot);

  const Mode mode;
  // When the next cycle is due; 0 while the clock stands.
  uint64_t due = 0;

 private:
  UniqueFd timer_;
  Transport transport_;
  uint64_t startTime_ = 0, previousStartTime_ = 0, period_ = 0, nanosecondRest_ = 0;
};

}  // namespace pwts
