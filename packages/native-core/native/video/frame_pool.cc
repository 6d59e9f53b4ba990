#include "video/frame_pool.h"

#include <algorithm>

namespace pwts {

FramePool::FramePool(std::vector<FrameMarks> marks, uint32_t limit,
                     std::vector<std::shared_ptr<void>> mappings)
    : marks_(std::move(marks)),
      limit_(limit),
      mappings_(std::move(mappings)),
      slots_(marks_.size()) {}

// The producer may go on using the buffers for other consumers.
FramePool::~FramePool() {
  for (uint32_t id = 0; id < size(); id++) release(id);
}

void FramePool::receive(Frame frame, uint64_t nanoseconds) {
  Slot& slot = slots_[frame.id];
  const FrameMarks& marks = marks_[frame.id];
  const bool hasPicture = marks.hasPicture();
  if (hasPicture) newestPicture_ = frame.sequence;
  if (marks.hasCursorBitmap()) newestBitmap_ = frame.sequence;
  newest_ = slot.lastSequence = frame.sequence;
  damageLog_[frame.sequence % kLoggedFrames] =
      hasPicture ? marks.damagedBox() : FrameMarks::kNoDamage;
  // A producer that ignores the count sends a buffer again while it is queued or taken.
  if (uint64_t word = slot.word; word != kFree) {
    if (word != kTaken) slot.word.compare_exchange_strong(word, frame.sequence);
    return;
  }
  const uint32_t kept =
      std::count_if(slots_.begin(), slots_.end(), [](const Slot& s) { return s.word != kFree; });
  if (kept >= limit_) dropOldestSpare();
  if (marks.busy) ++*marks.busy;
  slot.counted = marks.busy != nullptr;
  slot.nanoseconds = nanoseconds;
  slot.word = frame.sequence;
}

// A still screen sends its picture once, and a cursor's bitmap only when that changes.
void FramePool::dropOldestSpare() {
  Frame oldest{kNone, kTaken};
  for (uint32_t id = 0; id < size(); id++) {
    const uint64_t word = slots_[id].word;
    if (word != kFree && word != newestPicture_ && word != newestBitmap_ && word < oldest.sequence)
      oldest = {id, word};
  }
  // If the control thread has just taken it, that thread drops what is too much.
  if (oldest.id != kNone && slots_[oldest.id].word.compare_exchange_strong(oldest.sequence, kTaken))
    release(oldest.id);
}

uint64_t FramePool::damagedBox(uint64_t sequence) const {
  const uint64_t box = damageLog_[sequence % kLoggedFrames];
  return newest_ - sequence < kLoggedFrames ? box : FrameMarks::kAllDamaged;
}

void FramePool::release(uint32_t id) {
  if (slots_[id].counted.exchange(false)) --*marks_[id].busy;
  slots_[id].word = kFree;
}

bool FramePool::queue(Frame frame) {
  uint64_t expected = kFree;
  return slots_[frame.id].word.compare_exchange_strong(expected, frame.sequence);
}

FramePool::Frame FramePool::peekOldest() const {
  for (;;) {
    Frame oldest{kNone, kTaken};
    for (uint32_t id = 0; id < size(); id++) {
      const uint64_t word = slots_[id].word;
      if (word != kFree && word < oldest.sequence) oldest = {id, word};
    }
    if (oldest.id == kNone) return {};
    // An older one may have been queued in a slot that this search had passed.
    const auto older = [&](const Slot& slot) {
      const uint64_t word = slot.word;
      return word != kFree && word < oldest.sequence;
    };
    if (std::none_of(slots_.begin(), slots_.end(), older)) return oldest;
  }
}

FramePool::Frame FramePool::takeOldest() {
  for (;;) {
    const Frame oldest = peekOldest();
    if (oldest.id == kNone) return {};
    uint64_t expected = oldest.sequence;
    if (slots_[oldest.id].word.compare_exchange_strong(expected, kTaken)) return oldest;
  }
}

bool FramePool::anyQueued() const {
  return std::any_of(slots_.begin(), slots_.end(), [](const Slot& slot) {
    const uint64_t word = slot.word;
    return word != kFree && word != kTaken;
  });
}

}  // namespace pwts
