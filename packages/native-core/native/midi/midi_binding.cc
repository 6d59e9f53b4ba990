#include <cmath>

#include "cycle/processor_binding.h"
#include "midi/midi_queue.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

std::shared_ptr<MidiQueue> queueOf(Info info, bool output) {
  auto queue = processorOf<MidiQueue>(info[0]);
  if (queue->output != output) throw Napi::TypeError::New(info.Env(), "The wrong end of a queue");
  return queue;
}

Napi::Value createMidiQueue(Info info) {
  return Handle::wrap<Processor>(info.Env(), std::make_shared<MidiQueue>(info[0].ToBoolean()));
}

// (queue, time, type, bytes): returns whether the event fitted.
Napi::Value writeMidi(Info info) {
  const auto queue = queueOf(info, true);
  Ring& ring = queue->ring;
  const double time = info[1].As<Napi::Number>();
  auto bytes = info[3].As<Napi::Uint8Array>();
  if (!std::isfinite(time) || bytes.ByteLength() == 0 || bytes.ByteLength() > ring.capacity / 2)
    throw Napi::RangeError::New(info.Env(), "An event has a finite time and 1 to 2^19 bytes");
  const MidiQueue::Record record{time, 0, toUint32(info[2], "type"),
                                 static_cast<uint32_t>(bytes.ByteLength()), 0};
  const bool fits = record.span() <= ring.room();
  if (fits) {
    ring.put(ring.written(), &record, sizeof record);
    ring.put(ring.written() + sizeof record, bytes.Data(), record.size);
    ring.produce(record.span());
  }
  return Napi::Boolean::New(info.Env(), fits);
}

// All queued records, as they lie in the ring.
Napi::Value readMidi(Info info) {
  const auto queue = queueOf(info, false);
  Ring& ring = queue->ring;
  const uint32_t size = ring.queued();
  auto buffer = Napi::ArrayBuffer::New(info.Env(), size);
  if (size > 0) ring.get(ring.consumed(), buffer.Data(), size);
  ring.consume(size);
  return buffer;
}

Napi::Value midiStatus(Info info) {
  const auto queue = processorOf<MidiQueue>(info[0]);
  fillNumbers(info[1],
              {queue->ring.written(), queue->ring.consumed(), queue->deliveredAt, queue->overruns});
  return Napi::Number::New(info.Env(), queue->nextTime);
}

void holdMidi(Info info) { processorOf<MidiQueue>(info[0])->held = info[1].ToBoolean().Value(); }
void awaitMidi(Info info) { queueOf(info, true)->awaited = true; }

void flushMidi(Info info) {
  const auto queue = queueOf(info, true);
  queue->flushAt = queue->ring.written();
}

}  // namespace

void registerMidi(Napi::Env env, Napi::Object exports) {
  exports["createMidiQueue"] = Napi::Function::New<createMidiQueue>(env);
  exports["writeMidi"] = Napi::Function::New<writeMidi>(env);
  exports["readMidi"] = Napi::Function::New<readMidi>(env);
  exports["midiStatus"] = Napi::Function::New<midiStatus>(env);
  exports["holdMidi"] = Napi::Function::New<holdMidi>(env);
  exports["awaitMidi"] = Napi::Function::New<awaitMidi>(env);
  exports["flushMidi"] = Napi::Function::New<flushMidi>(env);
}

}  // namespace pwts
