#pragma once

#include <poll.h>
#include <sys/resource.h>

#include <algorithm>
#include <utility>

#include "cycle/loop.h"
#include "script/rhythm.h"
#include "system/libuv.h"

namespace pwts {

// Makes an event loop that keeps turning sleep now and then. After a garbage collection, V8 posts a
// task to itself again and again until a helper thread has finished. A realtime thread that did so
// without a pause would keep that helper, and all else, off its core until the kernel stepped in.
class SpinBrake {
 public:
  // A cycle of `loop` cuts a sleep short. Its side fd, which is that of `events`, does not.
  SpinBrake(Loop& loop, uv_loop_t* events) : loop_(loop), events_(events) {}

  void turn() {
    if (++turns_ % kTurnsPerLook != 0) return;
    const long sleeps = sleepsSoFar();
    const uint64_t now = monotonicNanoseconds();
    if (std::exchange(sleeps_, sleeps) == sleeps) {
      sleep(std::clamp(now - lastLook_, kShortestSleepNs, kLongestSleepNs));
      spinsUntil_ = now + kSpinNs;
    }
    lastLook_ = monotonicNanoseconds();
  }

  // V8 collects garbage in such a chain of tasks, whose last takes milliseconds. So a chain rests
  // when a cycle is near, and goes on just after it. `timeoutMs` is the time until the next timer.
  void giveWay(const Rhythm& rhythm, int timeoutMs) {
    const uint64_t now = monotonicNanoseconds();
    if (now >= spinsUntil_ || now >= rhythm.next() || timeoutMs == 0) return;
    const uint64_t left = rhythm.next() - now;
    if (left > std::min(rhythm.period() * 3 / 4, kLongestPauseNs)) return;
    sleep(timeoutMs < 0 ? left : std::min<uint64_t>(left, timeoutMs * 1'000'000ull));
  }

 private:
  static constexpr unsigned kTurnsPerLook = 16;
  // A sleep lasts as long as the turns before it, within what a plugin's timers can bear.
  static constexpr uint64_t kShortestSleepNs = 200'000, kLongestSleepNs = 1'000'000;
  // How long a chain is taken to go on after it was last seen, and how long its last task may take.
  static constexpr uint64_t kSpinNs = 20'000'000, kLongestPauseNs = 4'000'000;

  static long sleepsSoFar() {
    rusage usage{};
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
  }

  void sleep(long nanoseconds) {
    const timespec timeout{0, nanoseconds};
    pollfd urgent{loop_.dispatchFd(), POLLIN, 0};
    loop_.watchSideFd(uv_backend_fd(events_), false);
    ppoll(&urgent, 1, &timeout, nullptr);
    loop_.watchSideFd(uv_backend_fd(events_), true);
    sleeps_ = sleepsSoFar();
  }

  Loop& loop_;
  uv_loop_t* const events_;
  unsigned turns_ = 0;
  long sleeps_ = -1;
  uint64_t lastLook_ = 0, spinsUntil_ = 0;
};

}  // namespace pwts
