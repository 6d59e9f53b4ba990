#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "video/frame_marks.h"

namespace pwts {

// Who has each of a video port's buffers. Only numbers pass through here, never pixels.
class FramePool {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Frame {
    uint32_t id = kNone;
    uint64_t sequence = 0;
  };

  // An input keeps at most `limit` buffers from their producer, unless that would lose its newest
  // picture or cursor bitmap.
  FramePool(std::vector<FrameMarks> marks, uint32_t limit,
            std::vector<std::shared_ptr<void>> mappings);
  FramePool(const FramePool&) = delete;
  FramePool& operator=(const FramePool&) = delete;
  ~FramePool();

  uint32_t size() const { return marks_.size(); }

  // An input: the cycle receives, and the control thread takes and releases.
  void receive(Frame frame, uint64_t nanoseconds);
  void release(uint32_t id);
  // The last frame that came in this buffer, even while it was taken.
  uint64_t lastSequence(uint32_t id) const { return slots_[id].lastSequence; }
  uint64_t arrival(uint32_t id) const { return slots_[id].nanoseconds; }
  // What a frame has changed, even one that was dropped. Everything, if that is too long ago.
  uint64_t damagedBox(uint64_t sequence) const;

  // An output: the control thread queues, and the cycle takes and later recycles.
  bool queue(Frame frame);
  void recycle(uint32_t id) { slots_[id].word = kFree; }
  bool isFree(uint32_t id) const { return slots_[id].word == kFree; }

  bool holdsPicture(uint32_t id) const { return marks_[id].hasPicture(); }

  // Whether a consumer holds the buffer.
  bool isBusy(uint32_t id) const { return marks_[id].busy && *marks_[id].busy > 0; }

  // The frame that has been queued for longest, if any.
  Frame peekOldest() const;
  Frame takeOldest();
  bool anyQueued() const;

  // The cycle's own: the buffer that an output sent last.
  uint32_t offered = kNone;

 private:
  // A slot's word is one of these, or the sequence number of the frame that is queued in it.
  static constexpr uint64_t kFree = 0, kTaken = UINT64_MAX;

  static constexpr uint32_t kLoggedFrames = 1024;

  struct Slot {
    std::atomic<uint64_t> word{kFree}, lastSequence{0}, nanoseconds{0};
    std::atomic<bool> counted{false};
  };

  void dropOldestSpare();

  const std::vector<FrameMarks> marks_;
  const uint32_t limit_;
  const std::vector<std::shared_ptr<void>> mappings_;
  std::vector<Slot> slots_;
  std::atomic<uint64_t> newest_{0}, damageLog_[kLoggedFrames] = {};
  // The cycle's own.
  uint64_t newestPicture_ = 0, newestBitmap_ = 0;
};

}  // namespace pwts
