#pragma once

// The records that PipeWire's processes share. Any peer may write them at any time.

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

// spa_io_position: a driver's clock and transport, which all of its followers read.
struct Position {
  enum State : uint32_t { kStopped, kStarting, kRunning };
  Clock clock;
  uint8_t video[40];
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
  bool guarded() const { return readOnce(serverVersion) >= 1; }

  bool advance(Status from, Status to) {
    uint32_t expected = from;
    if (guarded()) return status.compare_exchange_strong(expected, to);
    status = to;
    return true;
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
