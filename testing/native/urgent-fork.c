// Loaded into a test's process. A thread that writes to its memory waits while another one forks,
// so with this a fork runs above the drivers, and no cycle can overtake a plugin's worker that
// waits for it.
#define _GNU_SOURCE
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>

// That of a stock tool in lockstep.ts.
enum { kPriority = 11 };

static __thread bool raised;

static void raisePriority(void) {
  const struct sched_param urgent = {.sched_priority = kPriority};
  raised = sched_getscheduler(0) == SCHED_OTHER && sched_setscheduler(0, SCHED_FIFO, &urgent) == 0;
}

static void restorePriority(void) {
  if (raised) sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){0});
}

void* napi_register_module_v1(void* env, void* exports) {
  pthread_atfork(raisePriority, restorePriority, restorePriority);
  return exports;
}
