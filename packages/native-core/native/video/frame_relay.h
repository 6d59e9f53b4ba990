#pragma once

#include <utility>

#include "cycle/node.h"
#include "video/frame_pool.h"

namespace pwts {

// Passes frames between the pool of a node's one video port and its links.
class FrameRelay : public Processor {
 public:
  bool accepts(const Snapshot& snapshot) const override {
    return snapshot.inputs.size() + snapshot.outputs.size() == 1;
  }

  bool process(const Snapshot& snapshot, const Cycle& cycle) override {
    return snapshot.inputs.empty() ? send(snapshot.outputs[0], cycle)
                                   : receive(snapshot.inputs[0], cycle);
  }

  bool wantsCycle(const Snapshot& snapshot) const override {
    const FramePool* pool = snapshot.outputs.empty() ? nullptr : snapshot.outputs[0].frames.get();
    return pool && (draining || pool->anyQueued());
  }

  // The frames that have crossed the port, dropped ones included.
  std::atomic<uint64_t> frames{0};
  // Set by the control thread, and cleared once the consumers have had all frames.
  std::atomic<bool> draining{false};
  // Whether the control thread waits for an output's buffer.
  std::atomic<bool> awaited{false};

 private:
  // An async consumer reads a cycle late.
  static constexpr uint32_t kCyclesToSettle = 2;

  bool receive(const Port& port, const Cycle& cycle) {
    if (!port.frames || port.mixes.empty()) return false;
    const uint32_t id = takeBufferId(port.mixes[0], cycle);
    if (id >= port.frames->size()) return false;
    port.frames->receive({id, ++frames}, readOnce(cycle.position.clock.nsec));
    return true;
  }

  bool send(const Port& port, const Cycle& cycle) {
    if (!port.frames) return false;
    // A stock daemon leaves the last offer of the old buffers, which would name one of the new.
    if (port.frames->offered == FramePool::kNone) port.withdraw();
    const FramePool::Frame frame = port.frames->takeOldest();
    if (frame.id == FramePool::kNone) {
      idleCycles_ = std::min(idleCycles_ + 1, kCyclesToSettle);
      return idleCycles_ == kCyclesToSettle && draining.exchange(false);
    }
    port.offer(frame.id, cycle);
    // Consumers have had their turn to mark the frame before this one as busy.
    const uint32_t previous = std::exchange(port.frames->offered, frame.id);
    if (previous != FramePool::kNone) port.frames->recycle(previous);
    idleCycles_ = 0;
    frames++;
    return awaited.exchange(false);
  }

  uint32_t idleCycles_ = kCyclesToSettle;
};

}  // namespace pwts
