#pragma once

#include <poll.h>
#include <sys/resource.h>

#include <algorithm>
#include <utility>

#include "cycle/loop.h"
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
    if (std::exchange(sleeps_, sleeps) == sleeps) sleep();
    lastLook_ = uv_hrtime();
  }

 private:
  static constexpr unsigned kTurnsPerLook = 16;
  // A sleep lasts as long as the turns before it, within what a plugin's timers can bear.
  static constexpr uint64_t kShortestSleepNs = 200'000, kLongestSleepNs = 1'000'000;

  static long sleepsSoFar() {
    rusage usage{};
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
  }

  void sleep() {
    const long length = std::clamp(uv_hrtime() - lastLook_, kShortestSleepNs, kLongestSleepNs);
    const timespec timeout{0, length};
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
  uint64_t lastLook_ = 0;
};

}  // namespace pwts
