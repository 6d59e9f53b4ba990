#pragma once

// The records that PipeWire's processes share, and the steps by which a cycle changes them.
// Followers, drivers, gates and the server all use these. Any peer may write a record at any time.

#include <time.h>

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace pwts {

// Reads a field that a peer can change, exactly once.
template <class T>
T readOnce(const T& field) {
  return *static_cast<const volatile T*>(&field);
}

inline uint64_t monotonicNanoseconds() {
  timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1'000'000'000ull + now.tv_nsec;
}

// spa_io_clock.
struct Clock {
  uint32_t flags, id;
  char name[64];
  uint64_t nsec;
  uint32_t rateNum, rateDenom;
  uint64_t position, duration;
  int64_t delay;
  double rateDiff;
  uint64_t nextNsec;
  uint32_t targetRateNum, targetRateDenom;
  uint64_t targetDuration;
  uint32_t targetSeq, cycle;
  uint64_t xrun;

  // The target is the quantum and the rate that the server wants from the next cycle on.
  bool hasTarget(uint64_t quantum, uint32_t rate) const {
    return readOnce(targetDuration) == quantum && readOnce(targetRateNum) == 1 &&
           readOnce(targetRateDenom) == rate;
  }

  // For the server. Stock drivers leave the target alone while `targetSeq` is odd.
  void setTarget(uint64_t quantum, uint32_t rate) {
    if (hasTarget(quantum, rate)) return;
    const std::atomic_ref seq(targetSeq);
    seq++;
    targetDuration = quantum;
    targetRateNum = 1;
    targetRateDenom = rate;
    seq++;
  }

  void adoptTarget() {
    duration = readOnce(targetDuration);
    rateNum = readOnce(targetRateNum);
    rateDenom = readOnce(targetRateDenom);
  }
};
static_assert(sizeof(Clock) == 160 && offsetof(Clock, cycle) == 148);

// spa_io_segment: where the transport stands on its timeline.
struct Segment {
  static constexpr uint32_t kValid = 1;
  struct Bar {
    uint32_t flags, offset;
    float signatureNum, signatureDenom;
    double bpm, beat;
    uint8_t rest[32];
  };
  struct Video {
    uint32_t flags;
    uint32_t rest[19];
  };
  uint32_t version, flags;
  uint64_t start, duration;
  double rate;
  uint64_t position;
  Bar bar;
  Video video;
};
static_assert(sizeof(Segment) == 184);

// spa_io_video_size: the size and the frame rate of the graph's video.
struct VideoSize {
  static constexpr uint32_t kValid = 1;
  uint32_t flags, stride, width, height, rateNum, rateDenom;
  uint32_t padding[4];
};

// spa_io_position: a driver's clock and transport, which all of its followers read.
struct Position {
  enum State : uint32_t { kStopped, kStarting, kRunning };
  Clock clock;
  VideoSize video;
  // The transport has run for `clock.position - offset` frames.
  int64_t offset;
  uint32_t state, segmentCount;
  Segment segments[8];
};
static_assert(sizeof(Position) == 1688);

// A node's turn in one cycle. The driver resets `pending` and stores kNotTriggered. Each upstream
// node counts `pending` down, and the last one stores kTriggered and writes the node's eventfd.
// The node then goes through kAwake to kFinished, and counts down its own targets.
struct Activation {
  enum Status : uint32_t { kNotTriggered, kTriggered, kAwake, kFinished, kInactive };
  enum Command : uint32_t { kNoCommand, kStartTransport, kStopTransport };
  static constexpr uint32_t kPendingSync = 1 << 1, kPendingNewPosition = 1 << 2;
  static constexpr uint32_t kProfiled = 1 << 0, kAsync = 1 << 1;
  // The `serverVersion` and `clientVersion` of PipeWire 1.2 and later.
  static constexpr uint32_t kGuardedVersion = 1;
  // How long followers may take to get ready at a new position of the transport.
  static constexpr uint64_t kUsualSyncNanoseconds = 5'000'000'000;

  std::atomic<uint32_t> status;
  std::atomic<uint32_t> bits;
  int32_t result, required;
  std::atomic<int32_t> pending;
  int32_t unusedState[3];
  uint64_t signalTime, awakeTime, finishTime, previousSignalTime;
  Segment reposition, segment;
  uint32_t barOwner, videoOwner, otherOwners[14];
  uint64_t previousAwakeTime, previousFinishTime;
  uint32_t padding[7];
  uint32_t clientVersion, serverVersion, activeDriverId, driverId, flags;
  Position position;
  uint64_t syncTimeout, syncLeft;
  float cpuLoad[3];
  uint32_t xrunCount;
  uint64_t xrunTime, xrunDelay, maxDelay;
  std::atomic<uint32_t> command, repositionOwner;

  // Since PipeWire 1.2 every change of status is a compare-and-swap, and kInactive exists.
  bool guarded() const { return readOnce(serverVersion) >= kGuardedVersion; }

  bool advance(Status from, Status to) {
    uint32_t expected = from;
    if (guarded()) return status.compare_exchange_strong(expected, to);
    status = to;
    return true;
  }

  // Lets the node take part from the next cycle on.
  void activate() { status = kFinished; }

  // Takes the node out of the cycle. Returns whether the node had yet to finish its turn. The
  // caller then owes the node's targets their trigger.
  bool deactivate() { return status.exchange(kInactive) <= kAwake; }

  // Makes the node wait for its triggers, and counts an xrun if its last turn is not over. Returns
  // whether the node takes part in the cycle.
  bool arm() {
    uint32_t seen = status;
    // A second failure would take a peer that changes its status on purpose.
    for (int attempt = 0; attempt < 4 && seen != kInactive; attempt++) {
      if (!status.compare_exchange_strong(seen, kNotTriggered)) continue;
      if (seen == kTriggered || seen == kAwake) xrunCount++;
      return true;
    }
    return false;
  }

  // Counts the node down. Returns whether the node waited for nothing else. The caller then has to
  // write the node's eventfd.
  bool trigger(uint64_t now) {
    if (pending.fetch_sub(1) != 1 || !advance(kNotTriggered, kTriggered)) return false;
    signalTime = now;
    return true;
  }

  // For a driver's record: readies the targets for a new cycle, after which the caller triggers
  // each. With `confirmedOnly`, a target takes part only if it has confirmed the driver `id`, and
  // the driver waits for just those.
  void armTargets(auto&& targets, Clock& clock, uint32_t id, bool confirmedOnly) {
    int32_t awaited = 0;
    for (const auto& target : targets) {
      Activation& peer = *target;
      peer.pending = readOnce(peer.required);
      peer.previousSignalTime = peer.signalTime;
      if (guarded()) {
        peer.driverId = id;
        peer.previousAwakeTime = peer.awakeTime;
        peer.previousFinishTime = peer.finishTime;
      }
      if (confirmedOnly && readOnce(peer.activeDriverId) != id) continue;
      if (peer.arm() && !(readOnce(peer.flags) & kAsync)) awaited++;
    }
    if (confirmedOnly) pending = awaited;
    if (guarded()) clock.cycle++;
  }
};
static_assert(sizeof(Activation) == 2312 && offsetof(Activation, signalTime) == 32 &&
              offsetof(Activation, clientVersion) == 540 && offsetof(Activation, command) == 2304);

// spa_io_buffers: how one link hands over a buffer.
struct BufferIo {
  enum Status : int32_t { kOk, kNeedData, kHaveData };
  int32_t status;
  uint32_t bufferId;
};

// spa_chunk: the valid part of a buffer.
struct Chunk {
  static constexpr int32_t kCorrupted = 1 << 0, kEmpty = 1 << 1;
  uint32_t offset, size;
  int32_t stride, flags;
};

}  // namespace pwts
