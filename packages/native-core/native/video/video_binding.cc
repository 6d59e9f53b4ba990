#include "cycle/processor_binding.h"
#include "system/mapping.h"
#include "video/frame_relay.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// The most that a port asks for.
constexpr size_t kMaxRegions = 64;

using Mappings = std::vector<std::shared_ptr<void>>;

// The records in a buffer's mapping of that name; none if it lacks the mapping.
template <class Record>
std::span<Record> recordsIn(Napi::Object buffer, const char* name, Mappings& mappings) {
  if (buffer.Get(name).IsUndefined()) return {};
  const auto mapping = Handle::unwrap<Mapping>(buffer.Get(name));
  if (mapping->size() < sizeof(Record) ||
      reinterpret_cast<uintptr_t>(mapping->data()) % alignof(Record) != 0)
    throw Napi::RangeError::New(buffer.Env(), "A buffer's record is misaligned or out of bounds");
  mappings.push_back(mapping);
  return {reinterpret_cast<Record*>(mapping->data()), mapping->size() / sizeof(Record)};
}

// (buffers, limit, table)
Napi::Value createFramePool(Info info) {
  const Napi::Object buffers = info[0].ToObject();
  const uint32_t size = uint32Field(buffers, "length");
  if (size > FrameTable::kMaxBuffers)
    throw Napi::RangeError::New(info.Env(), "A port has at most 64 buffers");
  std::vector<FrameMarks> marks;
  Mappings mappings;
  for (uint32_t id = 0; id < size; id++) {
    const Napi::Object buffer = buffers.Get(id).ToObject();
    const auto damage = recordsIn<const RegionMeta>(buffer, "damage", mappings);
    marks.push_back({recordsIn<std::atomic<uint32_t>>(buffer, "busy", mappings).data(),
                     recordsIn<const Chunk>(buffer, "chunk", mappings).data(),
                     recordsIn<const CursorMeta>(buffer, "cursor", mappings).data(),
                     recordsIn<const HeaderMeta>(buffer, "header", mappings).data(),
                     damage.first(std::min(damage.size(), kMaxRegions)),
                     buffer.Get("dmaBuf").ToBoolean()});
    if (!marks.back().chunk) throw Napi::TypeError::New(info.Env(), "A buffer needs its chunk");
  }
  const uint32_t limit = toUint32(info[1], "limit");
  const auto memory = Handle::unwrap<Mapping>(info[2]);
  if (memory->size() < sizeof(FrameTable) || reinterpret_cast<uintptr_t>(memory->data()) % 8 != 0)
    throw Napi::RangeError::New(info.Env(), "The table is misaligned or too small");
  mappings.push_back(memory);
  auto& table = *reinterpret_cast<FrameTable*>(memory->data());
  return Handle::wrap(
      info.Env(), std::make_shared<FramePool>(table, std::move(marks), limit, std::move(mappings)));
}

// (pool, id)
std::pair<std::shared_ptr<FramePool>, uint32_t> slotOf(Info info) {
  const auto pool = Handle::unwrap<FramePool>(info[0]);
  const uint32_t id = toUint32(info[1], "id");
  if (id >= pool->size()) throw Napi::RangeError::New(info.Env(), "There is no such buffer");
  return {pool, id};
}

// (pool, numbers): returns whether there was a frame.
Napi::Value takeFrame(Info info) {
  const auto pool = Handle::unwrap<FramePool>(info[0]);
  const auto [id, sequence] = pool->takeOldest();
  if (id != FramePool::kNone) fillNumbers(info[1], {id, sequence});
  return Napi::Boolean::New(info.Env(), id != FramePool::kNone);
}

Napi::Value lastFrameIn(Info info) {
  const auto [pool, id] = slotOf(info);
  return Napi::Number::New(info.Env(), pool->lastSequence(id));
}

// (pool, sequence, numbers)
void damagedBox(Info info) {
  const int64_t sequence = info[1].As<Napi::Number>();
  const uint64_t box = Handle::unwrap<FramePool>(info[0])->damagedBox(sequence);
  fillNumbers(info[2], {box >> 48, box >> 32 & 0xffff, box >> 16 & 0xffff, box & 0xffff});
}

// (pool, id, sequence)
void queueFrame(Info info) {
  const auto [pool, id] = slotOf(info);
  const int64_t sequence = info[2].As<Napi::Number>();
  if (sequence < 1 || !pool->queue({id, static_cast<uint64_t>(sequence)}))
    throw Napi::Error::New(info.Env(), "The buffer cannot be queued");
}

Napi::Value createFrameRelay(Info info) {
  return Handle::wrap<Processor>(info.Env(), std::make_shared<FrameRelay>());
}

void relayStatus(Info info) {
  const auto relay = processorOf<FrameRelay>(info[0]);
  fillNumbers(info[1], {relay->frames, relay->draining});
}

Napi::Value takeLoss(Info info) {
  return Napi::Boolean::New(info.Env(), processorOf<FrameRelay>(info[0])->lost.exchange(false));
}

void awaitRelay(Info info) { processorOf<FrameRelay>(info[0])->awaited = true; }
void drainRelay(Info info) { processorOf<FrameRelay>(info[0])->draining = true; }

}  // namespace

void registerVideo(Napi::Env env, Napi::Object exports) {
  exports["createFramePool"] = Napi::Function::New<createFramePool>(env);
  exports["takeFrame"] = Napi::Function::New<takeFrame>(env);
  exports["lastFrameIn"] = Napi::Function::New<lastFrameIn>(env);
  exports["damagedBox"] = Napi::Function::New<damagedBox>(env);
  exports["queueFrame"] = Napi::Function::New<queueFrame>(env);
  exports["createFrameRelay"] = Napi::Function::New<createFrameRelay>(env);
  exports["relayStatus"] = Napi::Function::New<relayStatus>(env);
  exports["takeLoss"] = Napi::Function::New<takeLoss>(env);
  exports["awaitRelay"] = Napi::Function::New<awaitRelay>(env);
  exports["drainRelay"] = Napi::Function::New<drainRelay>(env);
}

}  // namespace pwts
