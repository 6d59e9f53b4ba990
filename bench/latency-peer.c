// What latency-trials.js does, with a libpipewire stream and its realtime callback.
#include <stdatomic.h>
#include <unistd.h>

#include "latency-stream.h"

enum { FRAME_STEP = 128, MOST_AGES = 1 << 16 };

static int32_t ages[MOST_AGES];
static atomic_int age_count;
static atomic_bool speaking;

static void note_ages(const struct frame* frames, uint32_t count) {
  const int64_t now = microseconds();
  for (uint32_t i = 0; i < count && age_count < MOST_AGES; i += FRAME_STEP) {
    const int32_t stamp = frames[i].high << 15 | frames[i].low;
    if (stamp != 0) ages[age_count++] = (now - stamp) & STAMP_MASK;
  }
}

static void record(void* unused) { take(note_ages); }

static void play(void* unused) { give(speaking ? (struct frame){8192, 8192} : (struct frame){}); }

int main(int argc, char** argv) {
  const bool plays = spa_streq(argv[1], "play");
  char props[256];
  snprintf(props, sizeof props, "media.type=Audio target.object=%s", argv[2]);
  start(plays ? PW_DIRECTION_OUTPUT : PW_DIRECTION_INPUT, props, plays ? play : record);
  sleep(1);
  const int64_t end = microseconds() + atof(argv[3]) * 1e6;
  const int first = age_count;
  while (microseconds() < end) {
    usleep(70000 + rand() % 43000);
    if (!plays) continue;
    const int64_t now = microseconds();
    speaking = !speaking;
    printf("%s %" PRId64 "\n", speaking ? "write" : "flush", now);
  }
  for (int i = first, last = age_count; i < last; i++) printf("age %d\n", ages[i]);
}
