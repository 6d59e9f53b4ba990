#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

namespace pwts::loudness {

// The logarithm of 0 would write errno, which a realtime thread must not do.
inline double toLufs(double power) {
  return power > 0 ? 10 * std::log10(power) - 0.691 : -INFINITY;
}

// The powers of the blocks that were louder than -70 LUFS, and the statistics of EBU R 128 on them.
class GatedBlocks {
 public:
  // Keeps the last `capacity` blocks of each of `sources`. With `histogram` it keeps all blocks
  // instead, rounded to 0.1 LU.
  GatedBlocks(uint32_t sources, uint32_t capacity, bool histogram);

  void add(uint32_t source, double power);
  // The loudness of the blocks that are at most 10 LU below the mean.
  double integrated() const;
  // In LU, from the 10th to the 95th percentile of the blocks that are at most 20 LU below the
  // mean.
  double range();
  void reset();

 private:
  struct Level {
    double power = 0, count = 0;
  };

  // Of the blocks that reach `gate`: the mean power, and their number.
  Level meanFrom(double gate) const;

  const uint32_t capacity_;
  const bool histogram_;
  std::vector<Level> levels_, sorted_;
  std::vector<uint32_t> nextOf_;
};

}  // namespace pwts::loudness
