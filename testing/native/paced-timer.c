// Preloaded into a stock daemon. After a pause, its drivers would run every cycle that they have
// missed back to back; with this they make up for them by cycles a quarter shorter.
#define _GNU_SOURCE
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum { kMaxFd = 4096, kSecond = 1000000000 };

static struct {
  int64_t deadline, period;
  bool fixed;
} timers[kMaxFd];

static int64_t nanoseconds(struct timespec time) { return time.tv_sec * kSecond + time.tv_nsec; }

int timerfd_settime(int fd, int flags, const struct itimerspec* asked, struct itimerspec* old) {
  struct itimerspec paced = *asked;
  if (fd >= 0 && fd < kMaxFd && (flags & TFD_TIMER_ABSTIME)) {
    const int64_t deadline = nanoseconds(asked->it_value), period = deadline - timers[fd].deadline;
    const int64_t before = timers[fd].period;
    // A timer that follows a sound card never repeats a period, and is left alone. One that has
    // done so is paced through a change of quantum too.
    timers[fd].fixed =
        period > 0 && period < kSecond && (timers[fd].fixed || llabs(period - before) <= 1);
    if (timers[fd].fixed) {
      struct timespec now;
      clock_gettime(CLOCK_MONOTONIC, &now);
      const int64_t earliest = nanoseconds(now) + (period < before ? period : before) * 3 / 4;
      if (deadline < earliest) {
        paced.it_value = (struct timespec){earliest / kSecond, earliest % kSecond};
      }
    }
    timers[fd].deadline = deadline;
    timers[fd].period = period;
  }
  return syscall(SYS_timerfd_settime, fd, flags, &paced, old);
}
