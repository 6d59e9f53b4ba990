// Preloaded into a test's daemon. After a pause, its drivers would run every cycle that they have
// missed back to back; with this they make up for them by cycles a quarter shorter.
#define _GNU_SOURCE
#include <stdint.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

enum { kMaxFd = 4096, kSecond = 1000000000 };

static struct {
  int64_t deadline, period;
} timers[kMaxFd];

static int64_t nanoseconds(struct timespec time) { return time.tv_sec * kSecond + time.tv_nsec; }

int timerfd_settime(int fd, int flags, const struct itimerspec* asked, struct itimerspec* old) {
  struct itimerspec paced = *asked;
  if (fd >= 0 && fd < kMaxFd && (flags & TFD_TIMER_ABSTIME)) {
    const int64_t deadline = nanoseconds(asked->it_value), period = deadline - timers[fd].deadline;
    // A timer that follows a sound card has no fixed period, and is left alone.
    if (period > 0 && period < kSecond && llabs(period - timers[fd].period) <= 1) {
      struct timespec now;
      clock_gettime(CLOCK_MONOTONIC, &now);
      const int64_t earliest = nanoseconds(now) + period * 3 / 4;
      if (deadline < earliest) {
        paced.it_value = (struct timespec){earliest / kSecond, earliest % kSecond};
      }
    }
    timers[fd].deadline = deadline;
    timers[fd].period = period;
  }
  return syscall(SYS_timerfd_settime, fd, flags, &paced, old);
}
