#include "script/script_processor.h"

#include <algorithm>
#include <cstring>

#include "audio/samples.h"
#include "midi/sequence.h"
#include "script/script.h"

namespace pwts {
namespace {

void readAudio(const Port& port, const Cycle& cycle, float* plane) {
  const float* samples = readSamples(port, cycle, plane);
  if (samples != plane) std::copy_n(samples, cycle.frames, plane);
}

// A null plane is silence.
void writeAudio(const Port& port, const Cycle& cycle, const float* plane) {
  float* samples = beginSamples(port, cycle, nullptr);
  if (!samples) return;
  if (plane) {
    dsp::fastestKernels().copyFinite(samples, plane, cycle.frames);
  } else {
    std::fill_n(samples, cycle.frames, 0.f);
  }
  finishSamples(port, cycle);
}

// A MIDI port's slot holds the size of its events, and from this offset the events themselves.
constexpr uint32_t kEventsOffset = 8;

void readMidi(const Port& port, const Cycle& cycle, uint8_t* slot) {
  uint32_t end = kEventsOffset;
  SequenceReader reader(port, cycle);
  for (Event event; reader.next(event);) {
    if (event.head.span() > Script::kSlotBytes - end) continue;
    event.head.offset = std::min(event.head.offset, cycle.frames - 1);
    std::memcpy(slot + end, &event.head, sizeof(Control));
    std::memcpy(slot + end + sizeof(Control), event.bytes, event.head.size);
    end += event.head.span();
  }
  *reinterpret_cast<uint32_t*>(slot) = end - kEventsOffset;
}

void writeMidi(const Port& port, const Cycle& cycle, const uint8_t* slot) {
  SequenceWriter writer(port, cycle);
  const size_t size = slot ? *reinterpret_cast<const uint32_t*>(slot) : 0;
  const size_t end = std::min(kEventsOffset + size, Script::kSlotBytes);
  for (size_t at = kEventsOffset; at + sizeof(Control) <= end;) {
    const Control head = *reinterpret_cast<const Control*>(slot + at);
    if (head.span() > end - at) break;
    if (uint8_t* bytes = writer.add(head.offset, head.type, head.size))
      std::memcpy(bytes, slot + at + sizeof head, head.size);
    at += head.span();
  }
  writer.finish();
}

// A video port's slot. The script maps the buffers itself. A generation of 0 is no frame.
struct FrameSlot {
  uint32_t generation, id;
};

void prepareSlot(const Port& port, const Cycle& cycle, uint8_t* slot, bool isInput) {
  if (port.kind == Port::kAudio) {
    auto* plane = reinterpret_cast<float*>(slot);
    if (isInput) return readAudio(port, cycle, plane);
    std::fill_n(plane, cycle.frames, 0.f);
  } else if (!isInput || port.mixes.empty()) {
    std::memset(slot, 0, sizeof(FrameSlot));
  } else if (port.kind == Port::kMidi) {
    readMidi(port, cycle, slot);
  } else {
    *reinterpret_cast<FrameSlot*>(slot) = {port.generation, takeBufferId(port.mixes[0], cycle)};
  }
}

// A null slot is silence.
void deliverSlot(const Port& port, const Cycle& cycle, const uint8_t* slot) {
  if (port.kind == Port::kAudio)
    return writeAudio(port, cycle, reinterpret_cast<const float*>(slot));
  if (port.kind == Port::kMidi) return writeMidi(port, cycle, slot);
  const auto* frame = reinterpret_cast<const FrameSlot*>(slot);
  if (frame && port.generation > 0 && frame->generation == port.generation)
    port.offer(frame->id, cycle);
}

}  // namespace

bool ScriptProcessor::process(const Snapshot& snapshot, const Cycle& cycle) {
  const Script* script = Script::current;
  if (!script) return false;
  for (const auto* ports : {&snapshot.inputs, &snapshot.outputs}) {
    for (const Port& port : *ports) {
      if (uint8_t* slot = script->slot(port.slot))
        prepareSlot(port, cycle, slot, ports == &snapshot.inputs);
    }
  }
  const bool written = script->run(cycle, cycle.frames, cycle.rate);
  for (const Port& port : snapshot.outputs)
    deliverSlot(port, cycle, written ? script->slot(port.slot) : nullptr);
  return false;
}

}  // namespace pwts
