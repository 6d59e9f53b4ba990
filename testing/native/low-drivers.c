// Preloaded into the Node processes of a test. A thread of ours that drives a graph sets a timer
// for the next cycle, and at that call drops to the priority of a stock daemon's drivers. So the
// thread is below its followers before it can start a second cycle. The timer itself is set as
// asked.
#define _GNU_SOURCE
#include <sched.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

// DRIVER_PRIORITY of lockstep.ts.
enum { kDriverPriority = 10 };

// A thread that starts while a daemon runs in lockstep inherits a single core.
static bool inLockstep(void) {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 && CPU_COUNT(&cores) == 1;
}

int timerfd_settime(int fd, int flags, const struct itimerspec* asked, struct itimerspec* old) {
  struct sched_param own;
  if (sched_getparam(0, &own) == 0 && own.sched_priority > kDriverPriority && inLockstep())
    sched_setparam(0, &(struct sched_param){.sched_priority = kDriverPriority});
  return syscall(SYS_timerfd_settime, fd, flags, asked, old);
}
