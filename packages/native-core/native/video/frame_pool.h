#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <vector>

#include "video/frame_marks.h"
#include "video/frame_table.h"
#include "video/loss_finder.h"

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
  // picture or cursor bitmap. `mappings` hold the memory of the table and the marks.
  FramePool(FrameTable& table, std::vector<FrameMarks> marks, uint32_t limit,
            std::vector<std::shared_ptr<void>> mappings);
  FramePool(const FramePool&) = delete;
  FramePool& operator=(const FramePool&) = delete;
  ~FramePool();

  uint32_t size() const { return marks_.size(); }

  // An input: the cycle receives, and the control thread takes, and releases in the table.
  void receive(Frame frame, uint64_t nanoseconds);
  // Accounts for a frame that was lost on the link, and may have changed anything.
  void noteLost(uint64_t sequence) {
    damageLog_[sequence % kLoggedFrames] = FrameMarks::kAllDamaged;
  }
  LossFinder& losses() { return losses_; }
  // The last frame that came in this buffer, even while it was taken.
  uint64_t lastSequence(uint32_t id) const { return lastSequences_[id]; }
  // What a frame has changed, even one that was dropped. Everything, if that is too long ago.
  uint64_t damagedBox(uint64_t sequence) const;

  // An output: the control thread queues, and the cycle takes and later recycles.
  bool queue(Frame frame);
  void recycle(uint32_t id) { wordOf(id) = FrameTable::kFree; }

  bool holdsPicture(uint32_t id) const { return marks_[id].hasPicture(); }

  // Whether a consumer holds the buffer.
  bool isBusy(uint32_t id) const { return marks_[id].busy && *marks_[id].busy > 0; }

  // The frame that has been queued for longest, if any.
  Frame peekOldest() const;
  Frame takeOldest();
  // Fails if the frame is no longer queued.
  bool take(Frame frame);
  bool anyQueued() const;

  // The cycle's own: the buffer that an output sent last.
  uint32_t offered = kNone;

 private:
  static constexpr uint32_t kLoggedFrames = 1024;

  std::atomic<uint32_t>& wordOf(uint32_t id) const { return table_.slots[id].word; }
  // The sequence number of the frame that is queued in a buffer, or 0.
  uint64_t queuedIn(uint32_t id) const;
  void release(uint32_t id);
  void dropOldestSpare();

  FrameTable& table_;
  const std::vector<FrameMarks> marks_;
  const uint32_t limit_;
  const std::vector<std::shared_ptr<void>> mappings_;
  std::atomic<uint64_t> lastSequences_[FrameTable::kMaxBuffers] = {},
                        damageLog_[kLoggedFrames] = {};
  // The cycle's own.
  uint64_t newestPicture_ = 0, newestBitmap_ = 0;
  bool receives_ = false;
  LossFinder losses_{marks_};
};

}  // namespace pwts
