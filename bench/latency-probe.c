// A device in the graph, named by the second argument. As a `source`, it puts the time of the cycle
// into every frame. As a `sink`, it prints the time at which each sound and each silence begins.
#include <unistd.h>

#include "latency-stream.h"

static void stamp(void* unused) {
  const int32_t now = microseconds() & STAMP_MASK;
  give((struct frame){now >> 15, now & 0x7fff});
}

static void print_edges(const struct frame* frames, uint32_t count) {
  static bool sounds;
  const int64_t now = microseconds();
  for (uint32_t i = 0; i < SPA_MAX(count, 1u); i++) {
    if (sounds == (count > 0 && frames[i].high != 0)) continue;
    sounds = !sounds;
    dprintf(1, "%s %" PRId64 "\n", sounds ? "sound" : "silence", now + i * INT64_C(1000000) / RATE);
  }
}

static void listen(void* unused) { take(print_edges); }

int main(int argc, char** argv) {
  const bool source = spa_streq(argv[1], "source");
  char props[256];
  snprintf(props, sizeof props, "node.name=%s media.class=Audio/%s node.always-process=true",
           argv[2], source ? "Source" : "Sink");
  start(source ? PW_DIRECTION_OUTPUT : PW_DIRECTION_INPUT, props, source ? stamp : listen);
  pause();
}
