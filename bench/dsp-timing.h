// What the two DSP benchmark programs share, so that both measure the same thing.
#include <stdint.h>
#include <stdio.h>
#include <time.h>

// Floats from -0.5 to 0.5. Read as integers they are loud noise.
static void fill_with_noise(float* samples, size_t count) {
  uint32_t state = 1;
  for (size_t i = 0; i < count; i++) {
    state = state * 1664525 + 1013904223;
    samples[i] = (int32_t)state / 4294967296.f;
  }
}

static double cpu_nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

// Prints the CPU time for each frame that `work` says it made. The first pass warms up.
static void print_time_per_frame(uint32_t (*work)(void)) {
  double elapsed = 0, frames = 0;
  for (int pass = 0; pass < 2; pass++) {
    const double start = cpu_nanoseconds();
    for (frames = elapsed = 0; elapsed < 1e7; elapsed = cpu_nanoseconds() - start) {
      for (int i = 0; i < 500; i++) frames += work();
    }
  }
  printf("%f\n", elapsed / frames);
}
