#pragma once

// A port as a sequence of timed events.

#include "cycle/port.h"

namespace pwts {

// The head of one event in a Sequence POD. Its bytes follow, padded to 8.
struct Control {
  static constexpr uint32_t kMidi = 2, kUmp = 4, kBytesPod = 9;

  uint32_t offset, type, size, podType;

  size_t span() const { return sizeof(Control) + ((size_t{size} + 7) & ~size_t{7}); }
};

struct Event {
  Control head;
  const uint8_t* bytes;
};

// The MIDI events of all of an input's links, by offset.
class SequenceReader {
 public:
  static constexpr size_t kMaxLinks = 256;

  SequenceReader(const Port& port, const Cycle& cycle);
  // Returns false at the end.
  bool next(Event& event);

 private:
  struct Cursor {
    Event event;
    const uint8_t *at, *end;

    bool advance();
  };

  Cursor cursors_[kMaxLinks];
  size_t count_ = 0;
};

// Fills an output's buffer. Events have to come in the order of their offsets.
class SequenceWriter {
 public:
  SequenceWriter(const Port& port, const Cycle& cycle);
  // The most bytes that the next event can have.
  size_t room() const;
  // Where to put the event's bytes, or null if they do not fit.
  uint8_t* add(uint32_t offset, uint32_t type, uint32_t size);
  bool empty() const;
  // Offers the sequence to every link.
  void finish() const;

 private:
  const Port& port_;
  const Cycle& cycle_;
  const Buffer* buffer_;
  size_t used_;
};

}  // namespace pwts
