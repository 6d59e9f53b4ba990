#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstring>
#include <memory>

namespace pwts {

// A queue of frames between one producer and one consumer.
class Ring {
 public:
  // Frames that lie next to each other.
  struct Run {
    uint8_t* data;
    uint32_t frames;
  };

  Ring(uint32_t frameBytes, uint32_t capacity)
      : frameBytes(frameBytes),
        capacity(capacity),
        bytes_(new uint8_t[size_t{frameBytes} * capacity]()) {}

  uint64_t written() const { return written_; }
  uint64_t consumed() const { return consumed_; }
  uint32_t queued() const { return written_ - consumed_; }
  uint32_t room() const { return capacity - queued(); }

  Run writable() { return runAt(written_, room()); }
  void produce(uint32_t frames) { written_ += frames; }
  Run readable() { return runAt(consumed_, queued()); }
  void consume(uint32_t frames) { consumed_ += frames; }

  // Copies to or from the frames at `index`, around the ring's end.
  void put(uint64_t index, const void* from, uint32_t frames) {
    const Run run = runAt(index, frames);
    const size_t head = size_t{run.frames} * frameBytes;
    std::memcpy(run.data, from, head);
    std::memcpy(bytes_.get(), static_cast<const uint8_t*>(from) + head,
                size_t{frames - run.frames} * frameBytes);
  }
  void get(uint64_t index, void* to, uint32_t frames) {
    const Run run = runAt(index, frames);
    const size_t head = size_t{run.frames} * frameBytes;
    std::memcpy(to, run.data, head);
    std::memcpy(static_cast<uint8_t*>(to) + head, bytes_.get(),
                size_t{frames - run.frames} * frameBytes);
  }

  const uint32_t frameBytes, capacity;

 private:
  Run runAt(uint64_t index, uint32_t frames) {
    const uint32_t start = index % capacity;
    return {&bytes_[size_t{start} * frameBytes], std::min(frames, capacity - start)};
  }

  std::unique_ptr<uint8_t[]> bytes_;
  std::atomic<uint64_t> written_{0}, consumed_{0};
};

}  // namespace pwts
