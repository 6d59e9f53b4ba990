#pragma once

#include <poll.h>
#include <sys/resource.h>

#include <algorithm>
#include <utility>

#include "system/libuv.h"
#include "system/realtime_guard.h"

namespace pwts {

// Makes an event loop that keeps turning sleep now and then. After a garbage collection, V8 posts a
// task to itself again and again until a helper thread has finished. A realtime thread that did so
// without a pause would keep that helper, and all else, off its core until the kernel stepped in.
class SpinBrake {
 public:
  // A readable `urgentFd` cuts a sleep short.
  static SpinBrake* start(uv_loop_t* events, int urgentFd) {
    auto* self = new SpinBrake(urgentFd);
    uv_prepare_init(events, &self->prepare_);
    self->prepare_.data = self;
    uv_prepare_start(&self->prepare_,
                     [](uv_prepare_t* prepare) { static_cast<SpinBrake*>(prepare->data)->turn(); });
    uv_unref(self->handle());
    return self;
  }

  // It then frees itself.
  void close() {
    uv_close(handle(), [](uv_handle_t* handle) { delete static_cast<SpinBrake*>(handle->data); });
  }

 private:
  static constexpr unsigned kTurnsPerLook = 16;
  // A sleep lasts as long as the turns before it, within what a plugin's timers can bear.
  static constexpr uint64_t kShortestSleepNs = 200'000, kLongestSleepNs = 1'000'000;

  explicit SpinBrake(int urgentFd) : urgentFd_(urgentFd) {}

  static long sleepsSoFar() {
    rusage usage{};
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
  }

  void turn() {
    // Whatever had the thread demoted is over by the time that its event loop turns.
    regainRealtime();
    if (++turns_ % kTurnsPerLook != 0) return;
    const long sleeps = sleepsSoFar();
    if (std::exchange(sleeps_, sleeps) == sleeps) sleep();
    lastLook_ = uv_hrtime();
  }

  void sleep() {
    const long length = std::clamp(uv_hrtime() - lastLook_, kShortestSleepNs, kLongestSleepNs);
    const timespec timeout{0, length};
    pollfd urgent{urgentFd_, POLLIN, 0};
    ppoll(&urgent, 1, &timeout, nullptr);
    uv_update_time(prepare_.loop);
    sleeps_ = sleepsSoFar();
  }

  uv_handle_t* handle() { return reinterpret_cast<uv_handle_t*>(&prepare_); }

  const int urgentFd_;
  unsigned turns_ = 0;
  long sleeps_ = -1;
  uint64_t lastLook_ = 0;
  uv_prepare_t prepare_;
};

}  // namespace pwts
