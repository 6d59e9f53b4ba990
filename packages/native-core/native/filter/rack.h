#pragma once

#include <deque>

#include "filter/network.h"

namespace pwts::filter {

// Holds the network that a realtime thread runs, and fades over to the next one.
class Rack {
 public:
  // Why a network cannot be heard as it should. Each is told once for a network.
  enum Trouble : uint32_t { kNotFinite = 1, kTooSlow = 2 };

  Rack(uint32_t inputs, uint32_t outputs) : inputCount(inputs), outputCount(outputs) {}

  // Control thread. The fade starts once an earlier one is over. A network that is still waiting
  // for its fade is dropped. Before a fade, the network runs unheard while its input rises, and for
  // `latency` frames more. Otherwise a network that delays would start with a gap and a click.
  void insert(std::shared_ptr<Network> network, uint32_t fadeFrames, uint32_t latency);
  // Control thread: frees the networks that have faded out. Returns whether only one is left.
  bool collect();
  // Control thread, while the streams stand still: ends all fades, and forgets the sound so far.
  void rest();
  // Control thread: the troubles that have come up since the last call.
  uint32_t takeTroubles() { return troubles_.exchange(0); }
  // Any thread: a number that no other call of `run` has, or 0 between calls.
  uint32_t presentRun() const { return presentRun_; }

  // Realtime thread. `planes` has the inputs and then the outputs.
  void run(float* const* planes, uint32_t frames);
  bool hasTroubles() const { return troubles_.load(std::memory_order_relaxed); }

  const uint32_t inputCount, outputCount;

 private:
  struct Entry {
    std::shared_ptr<Network> network;
    uint32_t riseFrames, unheardFrames, fadeFrames;
  };

  void useWaiting();
  void feed(Network& network, float* const* planes, uint32_t frames) const;
  void runFading(float* const* planes, uint32_t frames);
  void noteTroubles(uint32_t frames, uint64_t nanoseconds);

  // Oldest first. The control thread owns these.
  std::deque<Entry> entries_;
  std::atomic<const Entry*> waiting_{nullptr}, oldestInUse_{nullptr};
  std::atomic<uint32_t> troubles_{0}, presentRun_{0};
  // Whoever sets this may use the rest. Neither thread waits for it.
  std::atomic<bool> busy_{false};
  const Entry *current_ = nullptr, *fadingOut_ = nullptr;
  // The frames that `current_` has run beside `fadingOut_`.
  uint32_t overlap_ = 0;
  uint32_t runs_ = 0, slowRuns_ = 0, toldTroubles_ = 0;
};

}  // namespace pwts::filter
