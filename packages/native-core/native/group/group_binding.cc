#include "cycle/processor_binding.h"
#include "group/group_stream.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

constexpr uint64_t kMaxQueueBytes = 1 << 30;

// (rate, ownPlanes, rack?)
Napi::Value createGroup(Info info) {
  const uint32_t rate = toUint32(info[0], "rate"), planes = toUint32(info[1], "planes");
  if (!info[2].IsUndefined()) {
    const auto rack = Handle::unwrap<filter::Rack>(info[2]);
    if (const uint32_t slots = rack->inputCount + rack->outputCount;
        !slots || slots > Group::kMaxSlots)
      throw Napi::RangeError::New(info.Env(), "A group has 1 to 192 planes");
    return Handle::wrap<Group>(info.Env(), std::make_shared<Group>(rate, rack));
  }
  if (planes > dsp::kMaxChannels) throw Napi::RangeError::New(info.Env(), "Too many planes");
  return Handle::wrap<Group>(info.Env(), std::make_shared<Group>(rate, planes));
}

// (group, playback, slots, capacity)
Napi::Value createGroupStream(Info info) {
  const Napi::Object list = info[2].ToObject();
  const uint32_t channels = uint32Field(list, "length"), capacity = toUint32(info[3], "capacity");
  if (channels == 0 || channels > dsp::kMaxChannels)
    throw Napi::RangeError::New(info.Env(), "A stream has 1 to 64 channels");
  if (capacity == 0 || uint64_t{capacity} * channels * sizeof(float) > kMaxQueueBytes)
    throw Napi::RangeError::New(info.Env(), "A queue holds 1 frame to 1 GiB");
  std::vector<uint32_t> slots;
  for (uint32_t c = 0; c < channels; c++) {
    slots.push_back(toUint32(list.Get(c), "slot"));
    if (slots.back() >= Group::kMaxSlots) throw Napi::RangeError::New(info.Env(), "No such slot");
  }
  return Handle::wrap<Processor>(
      info.Env(), std::make_shared<GroupStream>(Handle::unwrap<Group>(info[0]), info[1].ToBoolean(),
                                                std::move(slots), capacity));
}

void setGroupStreamDelay(Info info) {
  const auto stream = processorOf<GroupStream>(info[0]);
  stream->delay = std::min(toUint32(info[1], "delay"), stream->queue.ring.capacity);
}

// Only the handle holds a stream whose loop has let go of it.
Napi::Value isGroupStreamOnLoop(Info info) {
  return Napi::Boolean::New(info.Env(), Handle::from(info[0]).object.use_count() > 1);
}

}  // namespace

void registerGroup(Napi::Env env, Napi::Object exports) {
  exports["createGroup"] = Napi::Function::New<createGroup>(env);
  exports["createGroupStream"] = Napi::Function::New<createGroupStream>(env);
  exports["isGroupStreamOnLoop"] = Napi::Function::New<isGroupStreamOnLoop>(env);
  exports["setGroupStreamDelay"] = Napi::Function::New<setGroupStreamDelay>(env);
}

}  // namespace pwts
