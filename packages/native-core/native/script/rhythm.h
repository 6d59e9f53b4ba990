#pragma once

#include <cstdint>

namespace pwts {

// Foretells a worker's next cycle from its last two. Times are nanoseconds of the monotonic clock.
class Rhythm {
 public:
  void afterCycle(uint64_t now) {
    // The nodes of one worker take their turns in bursts.
    if (now - last_ > kBurstNs) period_ = now - last_ < kLongestNs ? now - last_ : 0;
    last_ = now;
  }

  // 0 if cycles are rare.
  uint64_t period() const { return period_; }
  uint64_t next() const { return last_ + period_; }

 private:
  static constexpr uint64_t kBurstNs = 1'000'000, kLongestNs = 250'000'000;

  uint64_t last_ = 0, period_ = 0;
};

}  // namespace pwts
