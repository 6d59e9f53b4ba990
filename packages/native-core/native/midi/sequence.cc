#include "midi/sequence.h"

#include <algorithm>
#include <cstring>

namespace pwts {
namespace {

struct SequenceHead {
  static constexpr uint32_t kSequencePod = 16, kPodHeadBytes = 8;

  uint32_t size, podType, unit, padding;
};

}  // namespace

bool SequenceReader::Cursor::advance() {
  while (end - at >= static_cast<ptrdiff_t>(sizeof(Control))) {
    // A copy, as the peer could change the head after it was checked.
    std::memcpy(&event.head, at, sizeof(Control));
    std::atomic_signal_fence(std::memory_order_seq_cst);
    const Control& head = event.head;
    event.bytes = at + sizeof(Control);
    if (head.size > static_cast<size_t>(end - event.bytes)) return false;
    at += std::min<size_t>(head.span(), end - at);
    const bool isMidi = head.type == Control::kMidi || head.type == Control::kUmp;
    if (isMidi && head.podType == Control::kBytesPod && head.size > 0) return true;
  }
  return false;
}

SequenceReader::SequenceReader(const Port& port, const Cycle& cycle) {
  for (const Mix& mix : port.mixes) {
    const Buffer* buffer = takeBuffer(mix, cycle);
    if (!buffer || count_ == kMaxLinks) continue;
    const auto bytes = buffer->content();
    SequenceHead head;
    if (bytes.size() < sizeof head) continue;
    std::memcpy(&head, bytes.data(), sizeof head);
    if (head.podType != SequenceHead::kSequencePod) continue;
    const size_t size = std::min(bytes.size(), size_t{head.size} + SequenceHead::kPodHeadBytes);
    cursors_[count_] = {{}, bytes.data() + sizeof head, bytes.data() + size};
    if (cursors_[count_].advance()) count_++;
  }
}

bool SequenceReader::next(Event& event) {
  if (count_ == 0) return false;
  Cursor* const end = cursors_ + count_;
  Cursor* const first = std::min_element(cursors_, end, [](const Cursor& a, const Cursor& b) {
    return a.event.head.offset < b.event.head.offset;
  });
  event = first->event;
  if (!first->advance()) {
    std::move(first + 1, end, first);
    count_--;
  }
  return true;
}

SequenceWriter::SequenceWriter(const Port& port, const Cycle& cycle)
    : port_(port),
      cycle_(cycle),
      buffer_(port.bufferFor(cycle, sizeof(SequenceHead))),
      used_(sizeof(SequenceHead)) {}

size_t SequenceWriter::room() const {
  if (!buffer_ || buffer_->size < used_ + sizeof(Control)) return 0;
  return (buffer_->size - used_ - sizeof(Control)) & ~size_t{7};
}

bool SequenceWriter::empty() const { return used_ == sizeof(SequenceHead); }

uint8_t* SequenceWriter::add(uint32_t offset, uint32_t type, uint32_t size) {
  if (size == 0 || size > room()) return nullptr;
  const Control head{offset, type, size, Control::kBytesPod};
  uint8_t* const at = buffer_->data + used_;
  std::memset(at + head.span() - 8, 0, 8);
  std::memcpy(at, &head, sizeof head);
  used_ += head.span();
  return at + sizeof head;
}

void SequenceWriter::finish() const {
  if (!buffer_) return;
  const uint32_t size = used_;
  const SequenceHead head{size - SequenceHead::kPodHeadBytes, SequenceHead::kSequencePod, 0, 0};
  std::memcpy(buffer_->data, &head, sizeof head);
  *buffer_->chunk = {0, size, 1, 0};
  port_.offer(*buffer_, cycle_);
}

}  // namespace pwts
