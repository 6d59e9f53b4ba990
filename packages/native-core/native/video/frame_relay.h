#pragma once

#include <utility>

#include "cycle/node.h"
#include "video/frame_pool.h"
#include "video/return_queue.h"

namespace pwts {

// Passes frames between the pool of a node's one video port and its links.
class FrameRelay : public Processor {
 public:
  bool accepts(const Snapshot& snapshot) const override {
    return snapshot.inputs.size() + snapshot.outputs.size() == 1;
  }

  bool process(const Snapshot& snapshot, const Cycle& cycle) override {
    lastSerial_ = snapshot.serial;
    if (snapshot.inputs.empty()) return send(snapshot.outputs[0], cycle);
    return receive(snapshot.inputs[0], cycle);
  }

  bool wantsCycle(const Snapshot& snapshot) const override {
    const FramePool* pool = snapshot.outputs.empty() ? nullptr : snapshot.outputs[0].frames.get();
    return pool && (draining || pool->anyQueued() ||
                    (snapshot.serial != lastSerial_ && snapshot.outputs[0].untaken(pool->offered)));
  }

  // Takes a picture that waits on the link, as a still screen starts no further cycle.
  bool catchUp(const Snapshot& snapshot) override {
    if (snapshot.inputs.empty()) return false;
    const Port& port = snapshot.inputs[0];
    if (!port.frames || port.mixes.empty()) return false;
    BufferIo& io = *port.mixes[0].io;
    if (readOnce(io.status) != BufferIo::kHaveData) return false;
    // An offer that is left from earlier buffers names one that is still empty.
    const uint32_t id = readOnce(io.bufferId);
    if (id >= port.frames->size() || !port.frames->holdsPicture(id)) return false;
    io.status = BufferIo::kNeedData;
    admit(*port.frames, id, monotonicNanoseconds());
    return true;
  }

  bool isRetrying() const override { return repeating_; }

  // The frames that have crossed the port, dropped ones included.
  std::atomic<uint64_t> frames{0};
  // Set by the control thread, and cleared once the consumers have had all frames.
  std::atomic<bool> draining{false};
  // Whether a frame was lost on an input's link, and no picture has come since.
  std::atomic<bool> lost{false};
  // Whether the control thread waits for an output's buffer.
  std::atomic<bool> awaited{false};

 private:
  // An async consumer reads a cycle late.
  static constexpr uint32_t kCyclesToSettle = 2;
  // So that a consumer that is stuck cannot keep one frame here for ever.
  static constexpr uint64_t kRepeatNanoseconds = 250'000'000;

  // Returns whether it has set `lost`.
  bool receive(const Port& port, const Cycle& cycle) {
    if (!port.frames || port.mixes.empty()) return false;
    const uint32_t id = takeBufferId(port.mixes[0], cycle);
    if (id >= port.frames->size()) {
      const bool missing = port.frames->losses().findsMissing();
      if (missing) lost = true;
      return missing;
    }
    const bool missing = admit(*port.frames, id, readOnce(cycle.position.clock.nsec));
    bell.ring();
    return missing;
  }

  // Returns the same.
  bool admit(FramePool& pool, uint32_t id, uint64_t nanoseconds) {
    const uint32_t gap = pool.losses().countBefore(id);
    const bool hasPicture = pool.holdsPicture(id);
    if (gap > 0 || hasPicture) lost = !hasPicture;
    // What was sent before the first frame was meant for other consumers.
    for (uint32_t i = 0; i < gap && frames > 0; i++) pool.noteLost(++frames);
    pool.receive({id, ++frames}, nanoseconds);
    return gap > 0 && !hasPicture;
  }

  // Returns whether a drain has ended.
  bool send(const Port& port, const Cycle& cycle) {
    if (!port.frames) return false;
    // A stock daemon leaves the last offer of the old buffers, which would name one of the new.
    if (port.frames->offered == FramePool::kNone) {
      port.withdraw();
      returns_ = {};
    }
    returns_.advance(*port.frames, cycle.driving, port.mixes.size() > 1);
    if (cycle.onDemand && repeat(port, cycle)) return false;
    const FramePool::Frame frame = port.frames->peekOldest();
    // The control thread can take a frame back at any time.
    if (frame.id == FramePool::kNone || returns_.mayHold(frame.id) || !port.frames->take(frame)) {
      port.offerNothing(cycle);
      if (frame.id != FramePool::kNone) return false;
      idleCycles_ = std::min(idleCycles_ + 1, kCyclesToSettle);
      return idleCycles_ == kCyclesToSettle && draining.exchange(false);
    }
    port.offer(frame.id, cycle);
    returns_.noteSent(frame.id);
    // Consumers have had their turn to mark the frame before this one as busy.
    const uint32_t previous = std::exchange(port.frames->offered, frame.id);
    if (previous != FramePool::kNone) port.frames->recycle(previous);
    idleCycles_ = 0;
    frames++;
    if (awaited.exchange(false)) bell.ring();
    return false;
  }

  // Offers the last frame again if no consumer took it. A consumer that is starting or pausing lets
  // cycles pass before the daemon can tell this node.
  bool repeat(const Port& port, const Cycle& cycle) {
    const uint32_t id = port.frames->offered;
    const bool untaken = port.untaken(id);
    const uint64_t now = readOnce(cycle.position.clock.nsec);
    if (!untaken || cycle.resumed) repeatsEnd_ = 0;
    if (untaken && repeatsEnd_ == 0) repeatsEnd_ = now + kRepeatNanoseconds;
    repeating_ = now < repeatsEnd_;
    if (!repeating_) return false;
    port.withdraw();
    port.offer(id, cycle);
    returns_.noteSent(id);
    idleCycles_ = 0;
    return true;
  }

  ReturnQueue returns_;
  uint64_t lastSerial_ = 0, repeatsEnd_ = 0;
  uint32_t idleCycles_ = kCyclesToSettle;
  bool repeating_ = false;
};

}  // namespace pwts
