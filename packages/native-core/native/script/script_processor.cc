#include "script/script_processor.h"

#include <algorithm>
#include <cstring>
#include <optional>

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
    event.head.offset = std::min(event.head.offset, cycle.wholeFrames() - 1) - cycle.before;
    // An offset that lies in an earlier part has wrapped round.
    if (event.head.offset >= cycle.frames) continue;
    std::memcpy(slot + end, &event.head, sizeof(Control));
    std::memcpy(slot + end + sizeof(Control), event.bytes, event.head.size);
    end += event.head.span();
  }
  *reinterpret_cast<uint32_t*>(slot) = end - kEventsOffset;
}

void writeMidi(SequenceWriter& writer, const Cycle& cycle, const uint8_t* slot) {
  const size_t size = slot ? *reinterpret_cast<const uint32_t*>(slot) : 0;
  const size_t end = std::min(kEventsOffset + size, Script::kSlotBytes);
  for (size_t at = kEventsOffset; at + sizeof(Control) <= end;) {
    const Control head = *reinterpret_cast<const Control*>(slot + at);
    if (head.span() > end - at) break;
    if (uint8_t* bytes = writer.add(cycle.before + head.offset, head.type, head.size))
      std::memcpy(bytes, slot + at + sizeof head, head.size);
    at += head.span();
  }
  if (cycle.after == 0) writer.finish();
}

// A video port's slot. The script maps the buffers itself. A generation of 0 is no frame.
struct FrameSlot {
  // Frames come and go in a cycle's first part. The other parts have this generation.
  static constexpr uint32_t kClosed = UINT32_MAX;

  uint32_t generation, id;
  // For an output: the generation that is linked, and the frame that a new one would replace
  // because no consumer has taken it.
  uint32_t linked = 0, untaken = UINT32_MAX;
};

uint32_t untakenOffer(const Port& port, const Cycle& cycle) {
  uint32_t id = UINT32_MAX;
  for (const Mix& mix : port.mixes) {
    const BufferIo& io = mix.io[mix.async ? (cycle.count + 1) & 1 : 0];
    if (readOnce(io.status) != BufferIo::kHaveData) return UINT32_MAX;
    id = readOnce(io.bufferId);
  }
  return id;
}

void prepareSlot(const Port& port, const Cycle& cycle, uint8_t* slot, bool isInput) {
  if (port.kind == Port::kAudio) {
    auto* plane = reinterpret_cast<float*>(slot);
    if (isInput) return readAudio(port, cycle, plane);
    std::fill_n(plane, cycle.frames, 0.f);
  } else if (port.kind == Port::kVideo && cycle.before > 0) {
    *reinterpret_cast<FrameSlot*>(slot) = {FrameSlot::kClosed, 0};
  } else if (port.kind == Port::kVideo && !isInput) {
    *reinterpret_cast<FrameSlot*>(slot) = {0, 0, port.generation, untakenOffer(port, cycle)};
  } else if (!isInput || port.mixes.empty()) {
    std::memset(slot, 0, sizeof(FrameSlot));
  } else if (port.kind == Port::kMidi) {
    readMidi(port, cycle, slot);
  } else {
    Cycle lastUse = cycle;
    lastUse.after = 0;
    *reinterpret_cast<FrameSlot*>(slot) = {port.generation, takeBufferId(port.mixes[0], lastUse)};
  }
}

// A null slot is silence.
void deliverSlot(const Port& port, const Cycle& cycle, const uint8_t* slot) {
  if (port.kind == Port::kAudio)
    return writeAudio(port, cycle, reinterpret_cast<const float*>(slot));
  const auto* frame = reinterpret_cast<const FrameSlot*>(slot);
  if (frame && port.generation > 0 && frame->generation == port.generation)
    port.offer(frame->id, cycle);
}

// The script sees the clock as it stands at the part's first frame, and the whole cycle's quantum.
bool runPart(const Script& script, const Cycle& cycle, const Cycle& part) {
  if (part.before == 0) return script.run(cycle, part.frames, cycle.rate);
  Position later = cycle.position;
  later.clock.position += part.before;
  later.clock.nsec += part.before * 1'000'000'000ull / cycle.rate;
  if (later.state != Position::kRunning && later.offset != INT64_MIN)
    later.offset = static_cast<uint64_t>(later.offset) + part.before;
  return script.run(
      {cycle.frames, cycle.rate, cycle.count, later, false, cycle.driving, cycle.onDemand},
      part.frames, cycle.rate);
}

using Writer = std::optional<SequenceWriter>;

// A MIDI output's one sequence gathers the events of all parts, in the writer of the port's index.
void runParts(const Script& script, const Snapshot& snapshot, const Cycle& cycle, Writer* writers) {
  forEachPart(cycle, [&](const Cycle& part) {
    for (const auto* ports : {&snapshot.inputs, &snapshot.outputs}) {
      for (const Port& port : *ports) {
        if (uint8_t* slot = script.slot(port.slot))
          prepareSlot(port, part, slot, ports == &snapshot.inputs);
      }
    }
    const bool written = runPart(script, cycle, part);
    for (size_t i = 0; i < snapshot.outputs.size(); i++) {
      const Port& port = snapshot.outputs[i];
      const uint8_t* slot = written ? script.slot(port.slot) : nullptr;
      if (port.kind == Port::kMidi) {
        writeMidi(writers[i] ? *writers[i] : writers[i].emplace(port, cycle), part, slot);
      } else {
        deliverSlot(port, part, slot);
      }
    }
  });
}

}  // namespace

bool ScriptProcessor::process(const Snapshot& snapshot, const Cycle& cycle) {
  const Script* script = Script::current();
  if (!script) return false;
  const auto isMidi = [](const Port& port) { return port.kind == Port::kMidi; };
  // Clearing the writers touches many cache lines.
  if (std::ranges::any_of(snapshot.outputs, isMidi)) {
    Writer writers[dsp::kMaxChannels];
    runParts(*script, snapshot, cycle, writers);
  } else {
    runParts(*script, snapshot, cycle, nullptr);
  }
  return false;
}

}  // namespace pwts
