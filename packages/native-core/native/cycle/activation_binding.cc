// Lets the control thread read and change the shared records. A server owns its nodes' records, and
// takes a step of the cycle where a node cannot. The steps themselves are those of shared_layout.h.

#include <cstring>
#include <vector>

#include "cycle/shared_layout.h"
#include "system/foreign_eventfd.h"
#include "system/handle.h"
#include "system/mapping.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// A pixel of the graph's own video format has four floats.
constexpr uint32_t kPixelBytes = 4 * sizeof(float);

template <class Record>
std::shared_ptr<Record> recordIn(Napi::Value value) {
  const auto mapping = Handle::unwrap<Mapping>(value);
  if (mapping->size() < sizeof(Record) ||
      reinterpret_cast<uintptr_t>(mapping->data()) % alignof(Record) != 0) {
    throw Napi::RangeError::New(value.Env(), "A shared record is misaligned or out of bounds");
  }
  return {mapping, reinterpret_cast<Record*>(mapping->data())};
}

// A node can go in the middle of a server's pass over its graph. A released mapping therefore
// stands for a blank record, on which nothing has any effect.
std::shared_ptr<Activation> activationIn(Napi::Value value) {
  return Handle::from(value).object ? recordIn<Activation>(value) : std::make_shared<Activation>();
}

Napi::Value signedBigInt(Napi::Env env, uint64_t value) {
  return Napi::BigInt::New(env, static_cast<int64_t>(value));
}

Napi::Object area(Napi::Env env, uint32_t offset, uint32_t size) {
  auto result = Napi::Object::New(env);
  result["offset"] = offset;
  result["size"] = size;
  return result;
}

Napi::Object activationAreas(Napi::Env env) {
  constexpr uint32_t position = offsetof(Activation, position);
  auto result = Napi::Object::New(env);
  result["whole"] = area(env, 0, sizeof(Activation));
  result["position"] = area(env, position, sizeof(Position));
  result["clock"] = area(env, position + offsetof(Position, clock), sizeof(Clock));
  return result;
}

template <class Record>
Napi::Value bytesOf(Napi::Env env, const Record& record) {
  auto bytes = Napi::Uint8Array::New(env, sizeof record);
  std::memcpy(bytes.Data(), &record, sizeof record);
  return bytes;
}

Napi::Value emptyBufferIo(Info info) {
  return bytesOf(info.Env(), BufferIo{BufferIo::kOk, UINT32_MAX});
}

// (stride)
Napi::Value emptyChunk(Info info) {
  return bytesOf(info.Env(), Chunk{0, 0, info[0].ToNumber().Int32Value(), 0});
}

// (mapping of a clock, numbers)
void readGraphClock(Info info) {
  const auto clock = recordIn<Clock>(info[0]);
  fillNumbers(info[1], {readOnce(clock->id), readOnce(clock->rateDenom),
                        static_cast<uint32_t>(readOnce(clock->duration))});
}

// (record, node id, video)
void resetActivation(Info info) {
  const auto record = activationIn(info[0]);
  const Napi::Object video = info[2].ToObject();
  const uint32_t width = uint32Field(video, "width");
  std::memset(static_cast<void*>(record.get()), 0, sizeof(Activation));
  record->status = Activation::kInactive;
  record->serverVersion = Activation::kGuardedVersion;
  record->syncTimeout = Activation::kUsualSyncNanoseconds;
  record->reposition.rate = record->segment.rate = 1;
  Position& position = record->position;
  position.clock.id = toUint32(info[1], "nodeId");
  position.clock.rateDiff = 1;
  position.video.flags = VideoSize::kValid;
  position.video.stride = width * kPixelBytes;
  position.video.width = width;
  position.video.height = uint32Field(video, "height");
  position.video.rateNum = uint32Field(video, "num");
  position.video.rateDenom = uint32Field(video, "denom");
  position.offset = INT64_MIN;
  position.segmentCount = 1;
  for (Segment& segment : position.segments) segment.rate = 1;
}

// (record, changes)
void updateActivation(Info info) {
  const auto record = activationIn(info[0]);
  const Napi::Object changes = info[1].ToObject();
  const auto ifGiven = [&](const char* name, auto apply) {
    if (const Napi::Value value = changes.Get(name); !value.IsUndefined()) apply(value);
  };
  const auto flag = [&](uint32_t bit) {
    return [&record, bit](Napi::Value on) {
      const std::atomic_ref flags(record->flags);
      on.ToBoolean() ? flags.fetch_or(bit) : flags.fetch_and(~bit);
    };
  };
  ifGiven("required", [&](Napi::Value count) { record->required = toUint32(count, "required"); });
  ifGiven("driverId", [&](Napi::Value id) { record->activeDriverId = toUint32(id, "driverId"); });
  ifGiven("joinsItself", [&](Napi::Value joins) {
    record->clientVersion = joins.ToBoolean() ? Activation::kGuardedVersion : 0;
  });
  ifGiven("async", flag(Activation::kAsync));
  ifGiven("profiled", flag(Activation::kProfiled));
}

// (record, node id, required)
Napi::Value isActivationIntact(Info info) {
  const auto record = activationIn(info[0]);
  return Napi::Boolean::New(
      info.Env(), readOnce(record->serverVersion) == Activation::kGuardedVersion &&
                      readOnce(record->position.clock.id) == toUint32(info[1], "nodeId") &&
                      readOnce(record->required) == info[2].ToNumber().Int32Value());
}

// (record, quantum, rate)
Napi::Value asksForTiming(Info info) {
  return Napi::Boolean::New(
      info.Env(), activationIn(info[0])->position.clock.hasTarget(toUint32(info[1], "quantum"),
                                                                  toUint32(info[2], "rate")));
}

// (record, quantum, rate, now)
void askForTiming(Info info) {
  const auto record = activationIn(info[0]);
  record->position.clock.setTarget(toUint32(info[1], "quantum"), toUint32(info[2], "rate"));
  if (info[3].ToBoolean()) record->position.clock.adoptTarget();
}

// (record, source)
void copyPosition(Info info) {
  std::memcpy(&activationIn(info[0])->position, &activationIn(info[1])->position, sizeof(Position));
}

void activate(Info info) { activationIn(info[0])->activate(); }

Napi::Value deactivate(Info info) {
  return Napi::Boolean::New(info.Env(), activationIn(info[0])->deactivate());
}

// (record, wake fd)
void triggerActivation(Info info) {
  const int wake = toUint32(info[1], "wakeFd");
  if (activationIn(info[0])->trigger(monotonicNanoseconds())) signalForeignEventFd(wake);
}

// (driver's record, driver's id, targets' records). The caller then triggers each target.
void armTargets(Info info) {
  const auto driver = activationIn(info[0]);
  const Napi::Array list = info[2].As<Napi::Array>();
  std::vector<std::shared_ptr<Activation>> targets;
  for (uint32_t i = 0; i < list.Length(); i++) targets.push_back(activationIn(list.Get(i)));
  // A stock driver marks itself as triggered to ask for the cycle. That is no late turn.
  driver->advance(Activation::kTriggered, Activation::kFinished);
  driver->position.clock.adoptTarget();
  driver->armTargets(targets, driver->position.clock, toUint32(info[1], "driverId"), true);
}

Napi::Value readTurn(Info info) {
  const Napi::Env env = info.Env();
  const auto record = activationIn(info[0]);
  const uint32_t status = record->status;
  auto turn = Napi::Object::New(env);
  turn["status"] = static_cast<int32_t>(status);
  turn["active"] = status != Activation::kInactive;
  turn["driverId"] = readOnce(record->activeDriverId);
  turn["xruns"] = static_cast<int32_t>(readOnce(record->xrunCount));
  turn["previousSignal"] = signedBigInt(env, readOnce(record->previousSignalTime));
  turn["signal"] = signedBigInt(env, readOnce(record->signalTime));
  turn["awake"] = signedBigInt(env, readOnce(record->awakeTime));
  turn["finish"] = signedBigInt(env, readOnce(record->finishTime));
  return turn;
}

Napi::Value readDriverClock(Info info) {
  const Napi::Env env = info.Env();
  const auto record = activationIn(info[0]);
  const Clock clock = record->position.clock;
  auto rate = Napi::Object::New(env);
  rate["num"] = clock.rateNum;
  rate["denom"] = clock.rateDenom;
  auto result = Napi::Object::New(env);
  result["flags"] = static_cast<int32_t>(clock.flags);
  result["name"] = Napi::String::New(env, clock.name, strnlen(clock.name, sizeof clock.name - 1));
  result["nsec"] = signedBigInt(env, clock.nsec);
  result["rate"] = rate;
  result["position"] = signedBigInt(env, clock.position);
  result["duration"] = signedBigInt(env, clock.duration);
  result["delay"] = signedBigInt(env, clock.delay);
  result["rateDiff"] = clock.rateDiff;
  result["nextNsec"] = signedBigInt(env, clock.nextNsec);
  result["transportState"] = static_cast<int32_t>(readOnce(record->position.state));
  result["cycle"] = static_cast<int32_t>(clock.cycle);
  return result;
}

Napi::Value readDriverLoad(Info info) {
  const auto record = activationIn(info[0]);
  auto load = Napi::Object::New(info.Env());
  load["loadFast"] = readOnce(record->cpuLoad[0]);
  load["loadMedium"] = readOnce(record->cpuLoad[1]);
  load["loadSlow"] = readOnce(record->cpuLoad[2]);
  return load;
}

}  // namespace

void registerActivation(Napi::Env env, Napi::Object exports) {
  exports["activationAreas"] = activationAreas(env);
  exports["emptyBufferIo"] = Napi::Function::New<emptyBufferIo>(env);
  exports["emptyChunk"] = Napi::Function::New<emptyChunk>(env);
  exports["readGraphClock"] = Napi::Function::New<readGraphClock>(env);
  exports["resetActivation"] = Napi::Function::New<resetActivation>(env);
  exports["updateActivation"] = Napi::Function::New<updateActivation>(env);
  exports["isActivationIntact"] = Napi::Function::New<isActivationIntact>(env);
  exports["asksForTiming"] = Napi::Function::New<asksForTiming>(env);
  exports["askForTiming"] = Napi::Function::New<askForTiming>(env);
  exports["copyPosition"] = Napi::Function::New<copyPosition>(env);
  exports["activate"] = Napi::Function::New<activate>(env);
  exports["deactivate"] = Napi::Function::New<deactivate>(env);
  exports["triggerActivation"] = Napi::Function::New<triggerActivation>(env);
  exports["armTargets"] = Napi::Function::New<armTargets>(env);
  exports["readTurn"] = Napi::Function::New<readTurn>(env);
  exports["readDriverClock"] = Napi::Function::New<readDriverClock>(env);
  exports["readDriverLoad"] = Napi::Function::New<readDriverLoad>(env);
}

}  // namespace pwts
