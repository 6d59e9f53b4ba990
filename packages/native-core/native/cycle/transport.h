#pragma once

#include "cycle/snapshot.h"

namespace pwts {

// The shared timeline that JACK clients start, stop and seek. Its driver has to move it.
class Transport {
 public:
  // Once in each cycle, before any follower runs.
  void advance(const Snapshot& snapshot);

 private:
  uint64_t elapsed_ = 0, syncDeadline_ = 0;
};

}  // namespace pwts
