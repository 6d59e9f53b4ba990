// Preloaded into a stock client, this makes it a faulty peer. Each time that the client has had
// its turn, it fills the memory that they share with wrong buffer ids, chunk sizes, offsets and
// metas.
#define _GNU_SOURCE
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { kGoodTurns = 250, kSpoiledTurns = 250 };

static uint32_t wrong_word(void) {
  static const uint32_t kEdges[] = {0,  1,    1,     2,     2,          2,          3,         63,
                                    64, 4095, 32767, 32768, 0x7fffffff, 0x80000000, 0xffffffff};
  const size_t pick = random() % (sizeof kEdges / sizeof *kEdges + 2);
  return pick < sizeof kEdges / sizeof *kEdges ? kEdges[pick] : random() >> (random() % 31);
}

static void scribble(void) {
  FILE* maps = fopen("/proc/self/maps", "r");
  for (char line[512]; fgets(line, sizeof line, maps);) {
    uint32_t *word, *end;
    // Those of 2,312 bytes schedule the graph, and the daemon trusts them.
    if (!strstr(line, "memfd:") || strstr(line, "size=2312") || random() % 2) continue;
    if (sscanf(line, "%p-%p", (void**)&word, (void**)&end) != 2 || !strstr(line, " rw-s")) continue;
    for (; word < end; word++)
      if (random() % 4 == 0) *word = wrong_word();
  }
  fclose(maps);
}

static void on_turn_ended(void) {
  static int turns;
  if (++turns <= kGoodTurns) return;
  if (turns == kGoodTurns + 1) srandom(atoi(getenv("SCRIBBLE_SEED")));
  if (turns > kGoodTurns + kSpoiledTurns) _exit(0);
  scribble();
}

ssize_t write(int fd, const void* data, size_t size) {
  if (size == sizeof(uint64_t)) on_turn_ended();
  return syscall(SYS_write, fd, data, size);
}

// An async node wakes nobody.
int epoll_wait(int fd, struct epoll_event* events, int count, int timeout) {
  on_turn_ended();
  return epoll_pwait(fd, events, count, timeout, NULL);
}
