// JavaScript's end of a stream's ring.

#include <span>

#include "audio/ring_adapter.h"
#include "cycle/processor_binding.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

constexpr uint64_t kMaxRingBytes = 1 << 30;

// The bytes of any typed array that holds samples.
std::span<uint8_t> bytesOf(Napi::Value value) {
  // In the order of napi_typedarray_type.
  constexpr uint8_t kElementBytes[] = {1, 1, 1, 2, 2, 4, 4, 4, 8};
  napi_typedarray_type type;
  size_t length;
  void* data;
  if (napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr) !=
          napi_ok ||
      static_cast<size_t>(type) >= std::size(kElementBytes))
    throw Napi::TypeError::New(value.Env(), "Expected an array of samples");
  return {static_cast<uint8_t*>(data), length * kElementBytes[type]};
}

uint32_t put(Ring& ring, std::span<uint8_t> bytes) {
  const uint32_t frames = std::min<size_t>(bytes.size() / ring.frameBytes, ring.room());
  if (frames > 0) ring.put(ring.written(), bytes.data(), frames);
  ring.produce(frames);
  return frames;
}

double write(RingAdapter& stream, Info info) { return put(*stream.ring, bytesOf(info[0])); }

double offer(RingAdapter& stream, Info info) {
  Ring& ring = *stream.ring;
  const auto bytes = bytesOf(info[0]);
  if (bytes.size() % ring.frameBytes != 0 || bytes.size() / ring.frameBytes > ring.room())
    return -1;
  const uint32_t limit = toUint32(info[1], "limit");
  // Before the frames go in, so that no cycle can take them unseen.
  if (ring.queued() + bytes.size() / ring.frameBytes > limit) stream.wakeLevel = limit / 2;
  put(ring, bytes);
  return ring.queued();
}

double awaitRoom(RingAdapter& stream, Info info) {
  return stream.wakeLevel = toUint32(info[0], "level");
}

double queued(RingAdapter& stream, Info) { return stream.ring->queued(); }

double drain(RingAdapter& stream, Info) { return stream.drainAt = stream.ring->written(); }

double startAt(RingAdapter& stream, Info info) {
  return stream.startLevel = toUint32(info[0], "level");
}

double skipAllBut(RingAdapter& stream, Info info) {
  const uint64_t written = stream.ring->written(), kept = toUint32(info[0], "kept");
  if (written > stream.flushAt + kept) stream.flushAt = written - kept;
  return stream.flushAt;
}

double readyFrames(const RingAdapter& stream, uint32_t level) {
  const uint32_t queued = stream.ring->queued();
  // The last cycle before the gap may have come between the two looks.
  if (queued > 0 && stream.dropping) return -static_cast<double>(stream.ring->queued());
  return queued >= level ? queued : 0;
}

double awaitFrames(RingAdapter& stream, Info info) {
  const uint32_t level = toUint32(info[0], "level");
  if (const double frames = readyFrames(stream, level); frames != 0) return frames;
  stream.wakeLevel = level;
  // A cycle may have passed since the first look, and the next may never come.
  return readyFrames(stream, level);
}

double read(RingAdapter& stream, Info info) {
  Ring& ring = *stream.ring;
  const auto bytes = bytesOf(info[0]);
  const uint32_t frames = std::min<size_t>(bytes.size() / ring.frameBytes, ring.queued());
  if (frames == 0) return 0;
  // Once the ring is empty, the next gap can be added.
  const uint64_t lost = stream.lostBefore.exchange(0);
  ring.get(ring.consumed(), bytes.data(), frames);
  ring.consume(frames);
  return lost;
}

double pace(RingAdapter& stream, Info info) { return stream.paced = info[0].ToBoolean(); }

double flush(RingAdapter& stream, Info) {
  if (stream.playback) return stream.flushAt = stream.ring->written();
  return stream.captureFlushed = true;
}

double status(RingAdapter& stream, Info info) {
  const Ring& ring = *stream.ring;
  fillNumbers(info[0],
              {ring.consumed(), ring.written(), stream.drainedAt, stream.dropouts, stream.flushed});
  return 0;
}

// (playback, frameBytes, capacity): gives the processor, and functions that are bound to it. To
// look a handle up would cost more than most of them do.
Napi::Value createRing(Info info) {
  const Napi::Env env = info.Env();
  const uint32_t frameBytes = toUint32(info[1], "frameBytes"),
                 capacity = toUint32(info[2], "capacity");
  const uint64_t bytes = uint64_t{frameBytes} * capacity;
  if (bytes == 0 || bytes > kMaxRingBytes)
    throw Napi::RangeError::New(env, "A ring holds 1 byte to 1 GiB");
  const auto stream = std::make_shared<RingAdapter>(info[0].ToBoolean(),
                                                    std::make_unique<Ring>(frameBytes, capacity));
  auto ring = Napi::Object::New(env);
  ring["processor"] = Handle::wrap<Processor>(env, stream);
  const auto bind = [&](const char* name, double (*operation)(RingAdapter&, Info)) {
    ring[name] = Napi::Function::New(env, [weak = std::weak_ptr(stream), operation](Info call) {
      const auto held = weak.lock();
      if (!held) throw Napi::TypeError::New(call.Env(), "The ring is closed");
      return Napi::Number::New(call.Env(), operation(*held, call));
    });
  };
  bind("status", status);
  bind("flush", flush);
  if (stream->playback) {
    bind("write", write);
    bind("offer", offer);
    bind("awaitRoom", awaitRoom);
    bind("queued", queued);
    bind("drain", drain);
    bind("startAt", startAt);
    bind("skipAllBut", skipAllBut);
  } else {
    bind("awaitFrames", awaitFrames);
    bind("read", read);
    bind("pace", pace);
  }
  return ring;
}

}  // namespace

void registerRing(Napi::Env env, Napi::Object exports) {
  exports["createRing"] = Napi::Function::New<createRing>(env);
}

}  // namespace pwts
