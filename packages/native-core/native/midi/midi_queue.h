#pragma once

#include "cycle/node.h"
#include "cycle/ring.h"
#include "midi/sequence.h"

namespace pwts {

// Moves MIDI events between a ring of bytes and a node's one port.
class MidiQueue : public Processor {
 public:
  // The head of an event in the ring. Its bytes follow, padded to 8.
  struct Record {
    // In seconds that the stream has run.
    double time;
    // Input: the frame within its cycle. Output: nonzero once it was sent.
    uint32_t offset;
    uint32_t type, size;
    // Input: the events that were dropped just before this one.
    uint32_t lost;

    uint32_t span() const { return sizeof(Record) + ((size + 7) & ~7u); }
  };

  static constexpr uint32_t kRingBytes = 1 << 20;

  explicit MidiQueue(bool output) : output(output) {}

  bool accepts(const Snapshot& snapshot) const override;
  bool process(const Snapshot& snapshot, const Cycle& cycle) override;
  bool attend() override;

  const bool output;
  Ring ring{1, kRingBytes};
  // When the next cycle starts, in the stream's seconds.
  std::atomic<double> nextTime{0};
  // Whether the stream's time stands, as it does until the port is linked.
  std::atomic<bool> held{true};
  // Whether the control thread waits for events to leave the ring.
  std::atomic<bool> awaited{false};
  // Input: how often the ring overflowed.
  std::atomic<uint32_t> overruns{0};
  // Output: what lies before `flushAt` is not sent, and all before `deliveredAt` has arrived.
  std::atomic<uint64_t> flushAt{0}, deliveredAt{0};

 private:
  struct Due {
    uint32_t offset;
    uint64_t index;

    auto operator<=>(const Due&) const = default;
  };

  bool receive(const Port& port, const Cycle& cycle);
  bool send(const Port& port, const Cycle& cycle);
  size_t findDue(const Cycle& cycle);
  Record recordAt(uint64_t index);
  // Counted in frames since the last change of rate, so that offsets come out exact.
  double timeAt(uint32_t offset) const { return epoch_ + 1.0 * (frames_ + offset) / rate_; }

  double epoch_ = 0;
  uint64_t frames_ = 0;
  uint32_t rate_ = 1, lost_ = 0;
  // Where the ring was consumed to in the last cycles, as a peer may read two cycles late.
  uint64_t recent_[3] = {};
  std::vector<Due> due_ = std::vector<Due>(output ? kRingBytes / (sizeof(Record) + 8) : 0);
};

}  // namespace pwts
