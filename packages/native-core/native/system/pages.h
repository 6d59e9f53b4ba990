// A thread that takes a page fault while another one forks waits until the fork is over, which
// takes some 20 ms for each GB in use. These calls rule out the faults of a range of memory.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <cstddef>
#include <cstdint>

namespace pwts {

inline size_t pageBytes() { return sysconf(_SC_PAGESIZE); }

// Takes the fault of each page's first use now. `start` lies on a page boundary.
[[gnu::no_sanitize_address]] inline void faultIn(void* start, size_t length, bool forWriting) {
  // MADV_POPULATE_WRITE and MADV_POPULATE_READ, of Linux 5.14. What a kernel that knows them
  // refuses, such as a device's memory, had better not be touched.
  const int advice = forWriting ? 23 : 22;
  if (madvise(start, length, advice) == 0 || madvise(start, 0, advice) == 0) return;
  auto* const bytes = static_cast<uint8_t*>(start);
  for (size_t at = 0, step = pageBytes(); at < length; at += step) {
    if (forWriting) {
      __atomic_fetch_or(bytes + at, 0, __ATOMIC_RELAXED);
    } else {
      [[maybe_unused]] const uint8_t byte = *static_cast<volatile uint8_t*>(bytes + at);
    }
  }
}

// A fork write-protects private pages, except those that the child gets as zeros. MADV_DONTFORK
// would spare them too, but a child that touched one would crash.
inline void makeForkProof(void* start, size_t length) {
  madvise(start, length, MADV_WIPEONFORK);
  faultIn(start, length, true);
}

}  // namespace pwts
