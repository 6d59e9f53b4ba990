#include "video/frame_pool.h"

namespace pwts {
namespace {

constexpr uint32_t kFree = FrameTable::kFree, kTaken = FrameTable::kTaken;

}  // namespace

FramePool::FramePool(FrameTable& table, std::vector<FrameMarks> marks, uint32_t limit,
                     std::vector<std::shared_ptr<void>> mappings)
    : table_(table), marks_(std::move(marks)), limit_(limit), mappings_(std::move(mappings)) {}

// The producer may go on using the buffers for other consumers.
FramePool::~FramePool() {
  for (uint32_t id = 0; receives_ && id < size(); id++) release(id);
}

void FramePool::receive(Frame frame, uint64_t nanoseconds) {
  const FrameMarks& marks = marks_[frame.id];
  const bool hasPicture = marks.hasPicture();
  receives_ = true;
  if (hasPicture) newestPicture_ = frame.sequence;
  if (marks.hasCursorBitmap()) newestBitmap_ = frame.sequence;
  table_.newestId = frame.id;
  table_.newest = lastSequences_[frame.id] = frame.sequence;
  damageLog_[frame.sequence % kLoggedFrames] =
      hasPicture ? marks.damagedBox() : FrameMarks::kNoDamage;
  const uint32_t ticket = FrameTable::ticketOf(frame.sequence);
  // A producer that ignores the count sends a buffer again while it is queued or taken.
  if (uint32_t word = wordOf(frame.id); word != kFree) {
    if (word != kTaken) wordOf(frame.id).compare_exchange_strong(word, ticket);
    return;
  }
  uint32_t kept = 0;
  for (uint32_t id = 0; id < size(); id++) kept += wordOf(id) != kFree;
  if (kept >= limit_) dropOldestSpare();
  if (marks.busy) ++*marks.busy;
  table_.slots[frame.id].nanoseconds = nanoseconds;
  wordOf(frame.id) = ticket;
}

// A still screen sends its picture once, and a cursor's bitmap only when that changes.
void FramePool::dropOldestSpare() {
  Frame oldest{kNone, UINT64_MAX};
  for (uint32_t id = 0; id < size(); id++) {
    const uint64_t sequence = queuedIn(id);
    const bool spare = sequence != 0 && sequence != newestPicture_ && sequence != newestBitmap_;
    if (spare && sequence < oldest.sequence) oldest = {id, sequence};
  }
  // If the control thread has just taken it, that thread drops what is too much.
  if (oldest.id != kNone && take(oldest)) release(oldest.id);
}

uint64_t FramePool::damagedBox(uint64_t sequence) const {
  const uint64_t box = damageLog_[sequence % kLoggedFrames];
  const uint64_t newest = table_.newest;
  return newest - sequence < kLoggedFrames ? box : FrameMarks::kAllDamaged;
}

void FramePool::release(uint32_t id) {
  if (wordOf(id).exchange(kFree) != kFree && marks_[id].busy) --*marks_[id].busy;
}

bool FramePool::queue(Frame frame) {
  uint32_t expected = kFree;
  table_.newest = frame.sequence;
  return wordOf(frame.id).compare_exchange_strong(expected, FrameTable::ticketOf(frame.sequence));
}

uint64_t FramePool::queuedIn(uint32_t id) const {
  const uint32_t word = wordOf(id);
  if (word == kFree || word == kTaken) return 0;
  const uint64_t newest = table_.newest;
  return newest - (FrameTable::ticketOf(newest) - word) % FrameTable::kTickets;
}

bool FramePool::take(Frame frame) {
  uint32_t expected = FrameTable::ticketOf(frame.sequence);
  return wordOf(frame.id).compare_exchange_strong(expected, kTaken);
}

FramePool::Frame FramePool::peekOldest() const {
  // An older one may have been queued in a slot that a search had passed, so the last finds none.
  for (Frame oldest;;) {
    const uint64_t before = oldest.sequence;
    for (uint32_t id = 0; id < size(); id++) {
      const uint64_t sequence = queuedIn(id);
      if (sequence != 0 && (oldest.id == kNone || sequence < oldest.sequence))
        oldest = {id, sequence};
    }
    if (oldest.sequence == before) return oldest;
  }
}

FramePool::Frame FramePool::takeOldest() {
  for (;;) {
    const Frame oldest = peekOldest();
    if (oldest.id == kNone || take(oldest)) return oldest;
  }
}

bool FramePool::anyQueued() const { return peekOldest().id != kNone; }

}  // namespace pwts
