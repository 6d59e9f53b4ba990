#pragma once

#include <algorithm>
#include <bit>

#include "convolution/partitions.h"

namespace pwts::convolution {

// A ring of the latest input, in which no block whose length is a power of two wraps round.
class History {
 public:
  // Keeps at least `frames` frames, which come out `delay` frames late.
  explicit History(uint32_t frames, uint32_t delay = 0)
      : size_(std::bit_ceil(frames + (delay > 0 ? delay + kHeadFrames : 0))),
        delay_(delay),
        ring_(1, size_) {}

  float* at(uint32_t time) const { return ring_[0] + (time & (size_ - 1)); }

  // Takes `frames` frames of input in pieces that end with a block of kHeadFrames, if not before.
  // After each it calls `use(frames before the piece, frames of the piece)`.
  template <class Use>
  void take(const float* input, uint32_t frames, Use use) {
    for (uint32_t done = 0; done < frames;) {
      const uint32_t count = std::min(frames - done, roomAt(now));
      const uint32_t first = std::min(count, roomAt(now + delay_));
      write(now + delay_, input + done, first);
      if (first < count) write(now + delay_ + first, input + done + first, count - first);
      use(done, count);
      now += count;
      done += count;
    }
  }

  void reset() {
    std::fill_n(ring_[0], size_, 0);
    now = 0;
  }

  // The time of the current piece's first frame.
  uint32_t now = 0;

 private:
  static uint32_t roomAt(uint32_t time) { return kHeadFrames - time % kHeadFrames; }

  void write(uint32_t time, const float* input, uint32_t count) {
    std::copy_n(input, count, at(time));
    // Old sound in the rest of the block would add rounding noise to the output.
    if (roomAt(time) == kHeadFrames) std::fill(at(time) + count, at(time) + kHeadFrames, 0);
  }

  const uint32_t size_, delay_;
  const dsp::Planes ring_;
};

// Gives the output of the smallest partitions for the block that `history` is in, as far as its
// input is known. Returns the place of the current piece within `output`, which holds a block.
inline const float* convolveHead(Partitions& head, uint32_t response, const History& history,
                                 float* output) {
  const uint32_t passed = history.now % kHeadFrames, start = history.now - passed;
  std::fill_n(output, kHeadFrames, 0);
  head.begin(response, history.at(start - kHeadFrames), history.at(start), output);
  head.workUntil(kHeadFrames);
  return output + passed;
}

}  // namespace pwts::convolution
