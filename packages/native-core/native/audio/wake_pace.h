#pragma once

#include <algorithm>
#include <utility>

#include "cycle/port.h"

namespace pwts {

// Picks the cycles in which a capture that asked for no latency wakes its reader: about one in
// 20 ms. They follow from the graph's position, so that all such captures share their wake-ups.
class WakePace {
 public:
  // Call this in every cycle.
  void advance(const Cycle& cycle) {
    const uint32_t frames = cycle.frames;
    cycles_ = std::max((cycle.rate / kWakesPerSecond + frames / 2) / frames, 1u);
    const uint64_t slot = readOnce(cycle.position.clock.position) / (uint64_t{cycles_} * frames);
    // The count is for a driver whose position stands still.
    due_ = std::exchange(slot_, slot) != slot || ++skipped_ >= cycles_;
    if (due_) skipped_ = 0;
  }

  bool due() const { return due_; }
  bool skipsCycles() const { return cycles_ > 1; }

 private:
  static constexpr uint32_t kWakesPerSecond = 50;

  uint64_t slot_ = 0;
  uint32_t cycles_ = 1, skipped_ = 0;
  bool due_ = true;
};

}  // namespace pwts
