#pragma once

#include "cycle/ring.h"

namespace pwts {

// Interleaved float frames on their way between a stream of a group and the group's planes. One
// thread uses both ends. Silence can be put before the frames without taking up room.
class FrameQueue {
 public:
  FrameQueue(uint32_t channels, uint32_t capacity)
      : channels(channels), ring(channels * sizeof(float), capacity) {}

  uint32_t size() const { return silence + ring.queued(); }

  void clear() { drop(size()); }

  // Drops the oldest frames.
  void drop(uint32_t frames) {
    const uint32_t silent = std::min(frames, silence);
    silence -= silent;
    ring.consume(std::min(frames - silent, ring.queued()));
  }

  // Makes up for a lack of frames with silence before them, so that the gap splits no sound. The
  // `margin` keeps a resampler, whose count varies by a frame, from running short again.
  void ensure(uint32_t frames, uint32_t margin) {
    if (size() < frames) silence += frames - size() + (ring.queued() > 0 ? margin : 0);
  }

  // Takes frames that `ensure` has seen to.
  void read(float* const* planes, uint32_t frames) {
    uint32_t done = std::min(frames, silence);
    silence -= done;
    for (uint32_t c = 0; c < channels; c++) std::fill_n(planes[c], done, 0.f);
    while (done < frames && ring.queued() > 0) {
      const Ring::Run run = ring.readable();
      const uint32_t count = std::min(run.frames, frames - done);
      const auto* samples = reinterpret_cast<const float*>(run.data);
      for (uint32_t c = 0; c < channels; c++)
        for (uint32_t i = 0; i < count; i++) planes[c][done + i] = samples[i * channels + c];
      ring.consume(count);
      done += count;
    }
  }

  // Drops the frames that do not fit.
  void write(const float* const* planes, uint32_t frames) {
    for (uint32_t done = 0; done < frames && ring.room() > 0;) {
      const Ring::Run run = ring.writable();
      const uint32_t count = std::min(run.frames, frames - done);
      auto* samples = reinterpret_cast<float*>(run.data);
      for (uint32_t c = 0; c < channels; c++)
        for (uint32_t i = 0; i < count; i++) samples[i * channels + c] = planes[c][done + i];
      ring.produce(count);
      done += count;
    }
  }

  const uint32_t channels;
  Ring ring;
  // The frames of silence that come before the ring's.
  uint32_t silence = 0;
};

}  // namespace pwts
