#pragma once

#include <deque>

#include "filter/network.h"

namespace pwts::filter {

// Holds the network that a realtime thread runs, and fades over to the next one.
class Rack {
 public:
  Rack(uint32_t inputs, uint32_t outputs) : inputCount(inputs), outputCount(outputs) {}

  // Control thread. The fade starts once an earlier one is over. A network that is still waiting
  // for its fade is dropped.
  void insert(std::shared_ptr<Network> network, uint32_t fadeFrames);
  // Control thread: frees the networks that have faded out. Returns whether only one is left.
  bool collect();
  // Control thread, while the streams stand still: ends all fades, and forgets the sound so far.
  void rest();

  // Realtime thread. `planes` has the inputs and then the outputs.
  void run(float* const* planes, uint32_t frames);

  const uint32_t inputCount, outputCount;

 private:
  struct Entry {
    std::shared_ptr<Network> network;
    uint32_t fadeFrames;
  };

  void runNetwork(Network& network, float* const* planes, uint32_t frames) const;

  // Oldest first. The control thread owns these.
  std::deque<Entry> entries_;
  std::atomic<const Entry*> waiting_{nullptr}, oldestInUse_{nullptr};
  // Whoever sets this may use the rest. Neither thread waits for it.
  std::atomic<bool> busy_{false};
  const Entry *current_ = nullptr, *fadingOut_ = nullptr;
  uint32_t faded_ = 0;
};

}  // namespace pwts::filter
