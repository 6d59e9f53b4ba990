#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "cycle/shared_layout.h"
#include "dsp/converter.h"

namespace pwts {

class FramePool;

struct Buffer {
  Chunk* chunk;
  uint8_t* data;
  uint32_t size;

  // The bytes that its producer calls valid, cut down to those that really lie within it.
  std::span<const uint8_t> content() const;
};

// One link's end. An async link has two io slots, which the two ends use in turns.
struct Mix {
  BufferIo* io;
  bool async;
  // An input's links have buffers of their own.
  std::vector<Buffer> buffers;
};

// The most frames in one cycle. PipeWire itself allows no more.
constexpr uint32_t kMaxQuantum = 1 << 16;

// What one cycle, or one part of it, asks of a node.
struct Cycle {
  uint32_t frames, rate, count;
  const Position& position;
  // Whether the node has been out of the graph since its last cycle.
  bool resumed;
  bool driving;
  // Whether the node drives, and has waited for its followers to finish the cycle before.
  bool onDemand;
  // The frames of the cycle's other parts.
  uint32_t before = 0, after = 0;

  uint32_t wholeFrames() const { return before + frames + after; }
};

// For work that has room for `dsp::kMaxFrames` at a time.
template <class Work>
void forEachPart(const Cycle& cycle, Work work) {
  for (Cycle part = cycle; part.before < cycle.frames; part.before += part.frames) {
    part.frames = std::min(cycle.frames - part.before, dsp::kMaxFrames);
    part.after = cycle.frames - part.before - part.frames;
    work(part);
  }
}

// The buffer that an input's link offers in this cycle, if any. It can be taken once in each part.
const Buffer* peekBuffer(const Mix& mix, const Cycle& cycle);
const Buffer* takeBuffer(const Mix& mix, const Cycle& cycle);
// The same as an unchecked id, which is UINT32_MAX for none.
uint32_t takeBufferId(const Mix& mix, const Cycle& cycle);

struct Port {
  enum Kind : uint32_t { kAudio, kMidi, kVideo, kPcm };

  Kind kind;
  // Where a script finds the port's data.
  uint32_t slot;
  // For a script's video port: names the set of buffers that its ids refer to.
  uint32_t generation;
  // All links of an output share these.
  std::vector<Buffer> buffers;
  std::vector<Mix> mixes;
  // A video stream has this in place of buffers.
  std::shared_ptr<FramePool> frames;

  bool linked() const { return !buffers.empty() && !mixes.empty(); }
  // In bytes.
  uint32_t largestBuffer() const;
  // For an output that fills a buffer in every cycle: this cycle's, if it has `bytes` of room.
  const Buffer* bufferFor(const Cycle& cycle, size_t bytes) const;
  // Offers one of an output's buffers to every link.
  void offer(uint32_t id, const Cycle& cycle) const;
  void offer(const Buffer& buffer, const Cycle& cycle) const {
    offer(&buffer - buffers.data(), cycle);
  }
  // Has stock consumers recycle a buffer in this cycle, as they do in one that brings a new one.
  void offerNothing(const Cycle& cycle) const;
  // Whether an output has links, and none of them has taken its offer of this buffer.
  bool untaken(uint32_t id) const;
  // Takes back the offers that an output's links have not taken.
  void withdraw() const;
};

}  // namespace pwts
