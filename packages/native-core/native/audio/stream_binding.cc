#include <utility>

#include "audio/level_meter.h"
#include "audio/ring_adapter.h"
#include "audio/side_adapter.h"
#include "cycle/processor_binding.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

constexpr uint64_t kMaxRingBytes = 1 << 30;

std::shared_ptr<RingAdapter> streamOf(Info info, bool playback) {
  auto stream = processorOf<RingAdapter>(info[0]);
  if (stream->playback != playback) {
    throw Napi::TypeError::New(info.Env(), "The ring's end belongs to the graph");
  }
  return stream;
}

Napi::Value createStream(Info info) {
  const uint32_t frameBytes = toUint32(info[1], "frameBytes"),
                 capacity = toUint32(info[2], "capacity");
  const uint64_t bytes = uint64_t{frameBytes} * capacity;
  if (bytes == 0 || bytes > kMaxRingBytes)
    throw Napi::RangeError::New(info.Env(), "A ring holds 1 byte to 1 GiB");
  return Handle::wrap<Processor>(
      info.Env(), std::make_shared<RingAdapter>(info[0].ToBoolean(),
                                                std::make_unique<Ring>(frameBytes, capacity)));
}

// Returns how many frames fitted.
Napi::Value writeStream(Info info) {
  const auto stream = streamOf(info, true);
  Ring& ring = *stream->ring;
  auto bytes = info[1].As<Napi::Uint8Array>();
  const uint32_t frames = std::min<size_t>(bytes.ByteLength() / ring.frameBytes, ring.room());
  if (frames > 0) ring.put(ring.written(), bytes.Data(), frames);
  ring.produce(frames);
  return Napi::Number::New(info.Env(), frames);
}

Napi::Value readStream(Info info) {
  const auto stream = streamOf(info, false);
  Ring& ring = *stream->ring;
  const size_t frames = ring.queued();
  if (frames == 0) return info.Env().Undefined();
  auto buffer = Napi::ArrayBuffer::New(info.Env(), frames * ring.frameBytes);
  auto chunk = Napi::Object::New(info.Env());
  chunk["buffer"] = buffer;
  chunk["frames"] = static_cast<double>(frames);
  chunk["lostFrames"] = static_cast<double>(stream->lostBefore.exchange(0));
  ring.get(ring.consumed(), buffer.Data(), frames);
  ring.consume(frames);
  return chunk;
}

void streamStatus(Info info) {
  const auto stream = processorOf<RingAdapter>(info[0]);
  const Ring& ring = *stream->ring;
  fillNumbers(info[1], {ring.consumed(), ring.written(), stream->drainedAt, stream->dropouts,
                        stream->flushed});
}

void wakeStreamAt(Info info) {
  processorOf<RingAdapter>(info[0])->wakeLevel = toUint32(info[1], "level");
}

void drainStream(Info info) {
  const auto stream = streamOf(info, true);
  stream->drainAt = stream->ring->written();
}

void startStreamAt(Info info) { streamOf(info, true)->startLevel = toUint32(info[1], "level"); }

void skipStream(Info info) {
  const auto stream = streamOf(info, true);
  const uint64_t written = stream->ring->written(), kept = toUint32(info[1], "kept");
  if (written > stream->flushAt + kept) stream->flushAt = written - kept;
}

void flushStream(Info info) {
  const auto stream = processorOf<RingAdapter>(info[0]);
  if (stream->playback) {
    stream->flushAt = stream->ring->written();
  } else {
    stream->captureFlushed = true;
  }
}

void adapterTiming(Info info) {
  const auto [nanoseconds, frames] = processorOf<Adapter>(info[0])->timing();
  fillNumbers(info[1], {nanoseconds, frames});
}

void setAdapterSpeed(Info info) {
  const double speed = info[1].As<Napi::Number>();
  if (!(speed >= 0.5 && speed <= 2)) throw Napi::RangeError::New(info.Env(), "A speed is 0.5 to 2");
  processorOf<Adapter>(info[0])->speed = speed;
}

// (capture, network, latency)
void filterCapture(Info info) {
  const auto capture = processorOf<Adapter>(info[0]);
  auto network = Handle::unwrap<filter::Network>(info[1]);
  const uint32_t latency = toUint32(info[2], "latency");
  if (network->inputCount - network->outputCount > dsp::kMaxChannels || capture->playback ||
      capture->filter() || std::exchange(network->taken, true))
    throw Napi::RangeError::New(info.Env(), "The network does not fit the stream, or is in use");
  capture->setFilter(std::make_shared<CaptureFilter>(std::move(network), latency));
}

Napi::Value createSideAdapter(Info info) {
  const auto filter = processorOf<Adapter>(info[0])->filter();
  if (!filter) throw Napi::TypeError::New(info.Env(), "The stream has no filter");
  return Handle::wrap<Processor>(info.Env(), std::make_shared<SideAdapter>(filter));
}

Napi::Value createMeter(Info info) {
  return Handle::wrap<Processor>(info.Env(), std::make_shared<LevelMeter>());
}

Napi::Value takeLevels(Info info) {
  const LevelMeter::Levels levels = processorOf<LevelMeter>(info[0])->take();
  const auto toArray = [&](const auto& values) {
    auto array = Napi::Float64Array::New(info.Env(), values.size());
    std::ranges::copy(values, array.Data());
    return array;
  };
  auto sums = Napi::Object::New(info.Env());
  sums["frames"] = static_cast<double>(levels.frames);
  sums["peaks"] = toArray(levels.peaks);
  sums["squareSums"] = toArray(levels.squareSums);
  return sums;
}

}  // namespace

void registerStream(Napi::Env env, Napi::Object exports) {
  exports["createStream"] = Napi::Function::New<createStream>(env);
  exports["writeStream"] = Napi::Function::New<writeStream>(env);
  exports["readStream"] = Napi::Function::New<readStream>(env);
  exports["streamStatus"] = Napi::Function::New<streamStatus>(env);
  exports["wakeStreamAt"] = Napi::Function::New<wakeStreamAt>(env);
  exports["drainStream"] = Napi::Function::New<drainStream>(env);
  exports["startStreamAt"] = Napi::Function::New<startStreamAt>(env);
  exports["skipStream"] = Napi::Function::New<skipStream>(env);
  exports["flushStream"] = Napi::Function::New<flushStream>(env);
  exports["adapterTiming"] = Napi::Function::New<adapterTiming>(env);
  exports["setAdapterSpeed"] = Napi::Function::New<setAdapterSpeed>(env);
  exports["filterCapture"] = Napi::Function::New<filterCapture>(env);
  exports["createSideAdapter"] = Napi::Function::New<createSideAdapter>(env);
  exports["createMeter"] = Napi::Function::New<createMeter>(env);
  exports["takeLevels"] = Napi::Function::New<takeLevels>(env);
}

}  // namespace pwts
