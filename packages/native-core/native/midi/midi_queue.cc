#include "midi/midi_queue.h"

#include <cmath>
#include <utility>

namespace pwts {
namespace {

// What one cycle sends at most. A stock mixer that turns MIDI into UMP, 24 bytes for every 6,
// still has room for it.
constexpr size_t kCycleBytes = 4096;

}  // namespace

bool MidiQueue::accepts(const Snapshot& snapshot) const {
  return (output ? snapshot.outputs : snapshot.inputs).size() == 1;
}

bool MidiQueue::process(const Snapshot& snapshot, const Cycle& cycle) {
  if (output && held) {
    SequenceWriter(snapshot.outputs[0], cycle).finish();
    return false;
  }
  if (cycle.rate != rate_) {
    epoch_ = timeAt(0);
    frames_ = 0;
    rate_ = cycle.rate;
  }
  const bool attention =
      output ? send(snapshot.outputs[0], cycle) : receive(snapshot.inputs[0], cycle);
  frames_ += cycle.frames;
  nextTime = timeAt(0);
  return attention;
}

bool MidiQueue::attend() {
  const uint64_t end = flushAt;
  if (end <= ring.consumed()) return false;
  ring.consume(end - ring.consumed());
  return true;
}

bool MidiQueue::receive(const Port& port, const Cycle& cycle) {
  bool attention = false;
  SequenceReader reader(port, cycle);
  for (Event event; reader.next(event);) {
    const uint32_t offset = std::min(event.head.offset, cycle.frames - 1);
    const Record record{timeAt(offset), offset, event.head.type, event.head.size, lost_};
    if (record.size > kRingBytes || record.span() > ring.room()) {
      if (lost_++ > 0) continue;
      overruns++;
    } else {
      ring.put(ring.written(), &record, sizeof record);
      ring.put(ring.written() + sizeof record, event.bytes, record.size);
      ring.produce(record.span());
      lost_ = 0;
    }
    attention = true;
  }
  return attention;
}

MidiQueue::Record MidiQueue::recordAt(uint64_t index) {
  Record record;
  ring.get(index, &record, sizeof record);
  return record;
}

// Events may be queued in any order of time, so all are looked at.
size_t MidiQueue::findDue(const Cycle& cycle) {
  size_t count = 0;
  const double start = timeAt(0);
  for (uint64_t index = ring.consumed(), end = ring.written(); index < end;) {
    const Record record = recordAt(index);
    const double frame = std::round((record.time - start) * rate_);
    if (!record.offset && frame < cycle.frames) {
      // Late events keep their order by time, ahead of all others.
      due_[count++] = {static_cast<uint32_t>(std::max(frame, -0x1p30) + 0x1p30), index};
    }
    index += record.span();
  }
  std::sort(due_.begin(), due_.begin() + count);
  return count;
}

bool MidiQueue::send(const Port& port, const Cycle& cycle) {
  attend();
  const uint64_t before = ring.consumed();
  SequenceWriter writer(port, cycle);
  size_t sentBytes = 0;
  for (const Due& due : std::span(due_.data(), findDue(cycle))) {
    Record record = recordAt(due.index);
    // What does not fit goes first in the next cycle.
    if (!writer.empty() && (sentBytes + record.size > kCycleBytes || record.size > writer.room()))
      break;
    const uint32_t offset = std::max(due.offset, 1u << 30) - (1u << 30);
    if (uint8_t* bytes = writer.add(offset, record.type, record.size))
      ring.get(due.index + sizeof record, bytes, record.size);
    sentBytes += record.size;
    record.offset = 1;
    ring.put(due.index, &record, sizeof record);
  }
  writer.finish();
  while (ring.queued() > 0 && recordAt(ring.consumed()).offset)
    ring.consume(recordAt(ring.consumed()).span());

  const bool delivered = deliveredAt.exchange(recent_[0]) != recent_[0];
  std::shift_left(recent_, std::end(recent_), 1);
  recent_[std::size(recent_) - 1] = ring.consumed();
  return (delivered || ring.consumed() != before) && awaited.exchange(false);
}

}  // namespace pwts
