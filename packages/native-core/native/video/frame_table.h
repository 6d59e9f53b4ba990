#pragma once

#include <atomic>
#include <cstdint>

namespace pwts {

// The part of a frame pool that JavaScript reads and writes in place, so that it takes and releases
// a frame without a call. src/frames.ts has the same layout. No other process sees it.
struct FrameTable {
  static constexpr uint32_t kMaxBuffers = 64;

  // A slot's word is one of these, or the ticket of the frame that is queued in it.
  static constexpr uint32_t kFree = 0, kTaken = UINT32_MAX;
  static constexpr uint32_t kTickets = 1 << 29;

  // A sequence number in few enough bits for JavaScript's atomics.
  static uint32_t ticketOf(uint64_t sequence) { return sequence % kTickets + 1; }

  struct Slot {
    std::atomic<uint32_t> word;
    std::atomic<double> nanoseconds;
  };

  // The buffer and the sequence number of the last frame. They are written before its slot's word.
  std::atomic<uint32_t> newestId;
  std::atomic<double> newest;
  Slot slots[kMaxBuffers];
};

static_assert(sizeof(FrameTable) == 16 * (1 + FrameTable::kMaxBuffers));

}  // namespace pwts
