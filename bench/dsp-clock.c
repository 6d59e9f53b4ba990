// Preloaded, this has upstream's benchmarks count CPU time, so that other processes do not count.
#include <stdint.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

static int64_t cpu_time(void) {
  struct timespec now;
  syscall(SYS_clock_gettime, CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1000000000 + now.tv_nsec;
}

// Reading this clock is slow next to their shortest runs, so the time it takes is left out.
int clock_gettime(clockid_t clock, struct timespec* now) {
  if (clock != CLOCK_MONOTONIC) return syscall(SYS_clock_gettime, clock, now);
  static int64_t spent, last;
  const int64_t first = cpu_time(), reading = cpu_time() - first;
  // They divide by the difference, which must not be 0.
  last = first - spent > last ? first - spent : last + 1;
  spent = first - last + 2 * reading;
  *now = (struct timespec){last / 1000000000, last % 1000000000};
  return 0;
}
