#pragma once

#include "audio/adapter.h"
#include "audio/wake_pace.h"
#include "cycle/ring.h"

namespace pwts {

// Moves audio between a ring and a node's ports. The atomics are what the two threads share.
class RingAdapter : public Adapter {
 public:
  static constexpr int64_t kNobodyWaits = -1;

  RingAdapter(bool playback, std::unique_ptr<Ring> ring)
      : Adapter(playback), ring(std::move(ring)) {}

  bool accepts(const Snapshot& snapshot) const override {
    return Adapter::accepts(snapshot) &&
           (!snapshot.converter || snapshot.converter->frameBytes() == ring->frameBytes);
  }
  bool process(const Snapshot& snapshot, const Cycle& cycle) override;
  bool attend() override;

  const std::unique_ptr<Ring> ring;
  // The fill level at which the bell rings, once.
  std::atomic<int64_t> wakeLevel{kNobodyWaits};
  // Capture: the bell keeps to a `WakePace`.
  std::atomic<bool> paced{false};
  // Capture: nothing more enters the ring until it has been emptied.
  std::atomic<bool> dropping{false};
  std::atomic<uint32_t> dropouts{0};
  // Playback: the stream may run dry at `drainAt`, and `drainedAt` follows it once the graph has
  // taken everything up to there. What lies before `flushAt` is not played.
  std::atomic<uint64_t> drainAt{0}, drainedAt{0}, flushAt{0}, flushed{0};
  // Playback: after a silence, the frames that have to be queued before any is played.
  std::atomic<uint32_t> startLevel{0};
  // Capture: frames dropped just before the oldest one in the ring.
  std::atomic<uint64_t> lostBefore{0};
  // Capture: the reader has dropped all that was captured.
  std::atomic<bool> captureFlushed{false};

 private:
  bool render(dsp::Converter& converter, Output& output, const Cycle& cycle) override;
  bool absorb(dsp::Converter& converter, Input& input, const Cycle& cycle) override;
  bool miss(uint64_t frames) override;
  uint64_t framesDone() const override;
  bool wakesWriter(int64_t level, uint32_t taken) const;
  bool wakesReader(int64_t level) const;
  bool readyToStart(uint32_t needed);
  bool ranDry(dsp::Converter& converter, Output& output, const Cycle& cycle);

  WakePace pace_;
  bool staleHistory_ = false;
  uint32_t queuedAtLastCycle_ = 0, tailFrames_ = 0, silentCycles_ = 0;
  uint64_t gapFrames_ = 0, lostFrames_ = 0, lastFlush_ = 0;
};

}  // namespace pwts
