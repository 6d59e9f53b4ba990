#pragma once

#include <utility>

#include "video/frame_marks.h"
#include "video/frame_table.h"

namespace pwts {

// Finds the frames that were lost on an input's link. A link holds one frame, so a producer that
// starts a cycle while the input or the daemon is still at the one before overwrites the offer.
// The frame stays in its buffer, with a header that the input has not seen.
class LossFinder {
 public:
  // `buffers` must outlive this.
  explicit LossFinder(std::span<const FrameMarks> buffers) : buffers_(buffers) {
    for (size_t id = 0; id < buffers.size(); id++) seen_[id] = reported_[id] = buffers[id].stamp();
  }

  // How many frames were lost before the one that has come in this buffer.
  uint32_t countBefore(uint32_t arrived) {
    if (!buffers_[arrived].header) return 0;
    const Stamp newest = seen_[arrived] = buffers_[arrived].stamp();
    uint32_t count = 0;
    for (size_t id = 0; id < buffers_.size(); id++) {
      const Stamp stamp = buffers_[id].stamp();
      if (stamp <= newest) count += std::exchange(seen_[id], stamp) != stamp;
      // A later frame may still be on its way. If it never comes, that is news again.
      reported_[id] = seen_[id];
    }
    return count;
  }

  // For a cycle that has brought nothing: whether a picture or a cursor's shape is missing that no
  // call has found since the last frame. The frame may only be queued, so a mere move is ignored.
  bool findsMissing() {
    bool found = false;
    for (size_t id = 0; id < buffers_.size(); id++) {
      const FrameMarks& buffer = buffers_[id];
      if (!buffer.hasPicture() && !buffer.hasCursorBitmap()) continue;
      const Stamp stamp = buffer.stamp();
      found |= std::exchange(reported_[id], stamp) != stamp;
    }
    return found;
  }

 private:
  using Stamp = FrameMarks::Stamp;

  const std::span<const FrameMarks> buffers_;
  Stamp seen_[FrameTable::kMaxBuffers], reported_[FrameTable::kMaxBuffers];
};

}  // namespace pwts
