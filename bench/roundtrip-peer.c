// Prints the microseconds of one core roundtrip, over as many as the argument says.
#include <pipewire/pipewire.h>

static struct pw_main_loop* loop;
static struct pw_core* core;
static int left;

static void on_done(void* unused, uint32_t id, int seq) {
  if (--left > 0) {
    pw_core_sync(core, PW_ID_CORE, 0);
  } else {
    pw_main_loop_quit(loop);
  }
}

static double run(int count) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  left = count;
  pw_core_sync(core, PW_ID_CORE, 0);
  pw_main_loop_run(loop);
  clock_gettime(CLOCK_MONOTONIC, &end);
  return (SPA_TIMESPEC_TO_NSEC(&end) - SPA_TIMESPEC_TO_NSEC(&start)) / 1e3 / count;
}

int main(int argc, char** argv) {
  static const struct pw_core_events events = {PW_VERSION_CORE_EVENTS, .done = on_done};
  struct spa_hook hook;
  pw_init(NULL, NULL);
  loop = pw_main_loop_new(NULL);
  core = pw_context_connect(pw_context_new(pw_main_loop_get_loop(loop), NULL, 0), NULL, 0);
  pw_core_add_listener(core, &hook, &events, NULL);
  run(atoi(argv[1]));
  printf("%f\n", run(atoi(argv[1])));
}
