#pragma once

#include <algorithm>
#include <bit>
#include <utility>

#include "video/frame_pool.h"

namespace pwts {

// Before PipeWire 1.6, a stock consumer puts each buffer that it has finished with in a queue,
// takes one out at the end of each cycle, and drops a frame whose buffer is still in that queue. A
// producer cannot see the queue, so this keeps an upper bound on how long each buffer stays there.
class ReturnQueue {
 public:
  // At the start of each cycle. With `shared`, the output has several consumers.
  void advance(const FramePool& pool, bool driving, bool shared) {
    cycles_++;
    length_ -= length_ > 0;
    // An async consumer of a node that does not drive takes a frame one cycle late.
    const uint64_t sent = std::exchange(sent_, 0);
    if (driving) held_ |= sent;
    uint64_t returned = 0;
    for (uint64_t rest = held_; rest; rest &= rest - 1) {
      if (!pool.isBusy(std::countr_zero(rest))) returned |= rest & -rest;
    }
    held_ &= ~returned;
    length_ = std::min(length_ + std::popcount(returned), pool.size());
    // What one consumer still holds, another may have put in its queue.
    const uint32_t wait = length_ + (shared ? std::popcount(held_) : 0);
    for (; returned; returned &= returned - 1)
      leavesAt_[std::countr_zero(returned)] = cycles_ + wait;
    if (!driving) held_ |= sent;
  }

  bool mayHold(uint32_t id) const { return id < kBuffers && leavesAt_[id] > cycles_; }
  void noteSent(uint32_t id) { sent_ = id < kBuffers ? uint64_t{1} << id : 0; }

 private:
  // The most that a link can have.
  static constexpr uint32_t kBuffers = 64;

  // A bit for each buffer.
  uint64_t sent_ = 0, held_ = 0;
  uint64_t cycles_ = 0, leavesAt_[kBuffers] = {};
  uint32_t length_ = 0;
};

}  // namespace pwts
