#pragma once

#include <atomic>
#include <cstdint>
#include <utility>

namespace pwts {

// Calls a node's reader or writer on the control thread. Other news goes through the node's
// attention, which has all of the node's parts look at it.
class Bell {
 public:
  // Loop thread.
  void ring() { unsignalled_ |= !rung_.exchange(true); }
  // Whether the control thread has yet to be woken for a ring.
  bool takeSignal() { return std::exchange(unsignalled_, false); }
  // Whether a ring may be put off until a later cycle. That cycle may never come, so this is true
  // only while the control thread is set to call the reader by itself.
  bool mayWait() const { return timed_; }
  // Asks the control thread for that, from the next ring on.
  void allowWaiting(bool wanted) { wantsTimer_ = wanted; }

  // Control thread.
  bool answer() { return rung_ && rung_.exchange(false); }
  bool wantsTimer() const { return wantsTimer_; }
  void setTimed(bool timed) { timed_ = timed; }

 private:
  std::atomic<bool> rung_{false}, wantsTimer_{false}, timed_{false};
  bool unsignalled_ = false;
};

}  // namespace pwts
