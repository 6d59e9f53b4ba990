#include "cycle/port.h"

#include <algorithm>

namespace pwts {

std::span<const uint8_t> Buffer::content() const {
  const uint32_t offset = readOnce(chunk->offset);
  if (offset >= size || (readOnce(chunk->flags) & Chunk::kEmpty)) return {};
  return {data + offset, std::min(readOnce(chunk->size), size - offset)};
}

static BufferIo& slotToRead(const Mix& mix, const Cycle& cycle) {
  return mix.io[mix.async ? cycle.count & 1 : 0];
}

static BufferIo& slotToWrite(const Mix& mix, const Cycle& cycle) {
  return mix.io[mix.async ? (cycle.count + 1) & 1 : 0];
}

const Buffer* peekBuffer(const Mix& mix, const Cycle& cycle) {
  const BufferIo& io = slotToRead(mix, cycle);
  if (readOnce(io.status) != BufferIo::kHaveData) return nullptr;
  const uint32_t id = readOnce(io.bufferId);
  return id < mix.buffers.size() ? &mix.buffers[id] : nullptr;
}

uint32_t takeBufferId(const Mix& mix, const Cycle& cycle) {
  BufferIo& io = slotToRead(mix, cycle);
  if (readOnce(io.status) != BufferIo::kHaveData) return UINT32_MAX;
  const uint32_t id = readOnce(io.bufferId);
  if (cycle.after == 0) io.status = BufferIo::kNeedData;
  return id;
}

const Buffer* takeBuffer(const Mix& mix, const Cycle& cycle) {
  const uint32_t id = takeBufferId(mix, cycle);
  return id < mix.buffers.size() ? &mix.buffers[id] : nullptr;
}

uint32_t Port::largestBuffer() const {
  uint32_t largest = 0;
  for (const Buffer& buffer : buffers) largest = std::max(largest, buffer.size);
  for (const Mix& mix : mixes) {
    for (const Buffer& buffer : mix.buffers) largest = std::max(largest, buffer.size);
  }
  return largest;
}

const Buffer* Port::bufferFor(const Cycle& cycle, size_t bytes) const {
  if (!linked()) return nullptr;
  // Two take turns, as an async peer reads one cycle late; more would only cool the cache.
  const Buffer& buffer = buffers[buffers.size() > 1 ? cycle.count & 1 : 0];
  return buffer.size >= bytes ? &buffer : nullptr;
}

void Port::offer(uint32_t id, const Cycle& cycle) const {
  const BufferIo offer{BufferIo::kHaveData, id};
  for (const Mix& mix : mixes) slotToWrite(mix, cycle) = offer;
}

void Port::offerNothing(const Cycle& cycle) const {
  for (const Mix& mix : mixes) {
    BufferIo& io = slotToWrite(mix, cycle);
    if (readOnce(io.status) != BufferIo::kHaveData) io = {BufferIo::kOk, UINT32_MAX};
  }
}

bool Port::untaken(uint32_t id) const {
  const auto offers = [&](const BufferIo& io) {
    return readOnce(io.status) == BufferIo::kHaveData && readOnce(io.bufferId) == id;
  };
  return !mixes.empty() && std::ranges::all_of(mixes, [&](const Mix& mix) {
    return offers(mix.io[0]) || offers(mix.io[mix.async]);
  });
}

void Port::withdraw() const {
  for (const Mix& mix : mixes) mix.io[0].status = mix.io[mix.async].status = BufferIo::kNeedData;
}

}  // namespace pwts
