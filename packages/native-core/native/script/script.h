#pragma once

#include <napi.h>

#include "cycle/node.h"
#include "dsp/converter.h"

namespace pwts {

// A plugin's `process` function, and the memory that it shares with the cycle.
class Script {
 public:
  static constexpr size_t kSlotBytes = dsp::kMaxFrames * sizeof(float);
  // What the function reads of its cycle. JavaScript can read whole numbers without allocating.
  struct Facts {
    double time, position, transportPosition, bpm, beat, beatsPerBar;
    // The script writes this one; 0 leaves it to the control thread.
    double speed;
    uint64_t nanoseconds;
    uint32_t frames, rate, graphRate, quantum, driving, transportState;
    // The script sets this if it has written no outputs. That is quicker to read than a result.
    uint32_t silent;
  };
  // What the plugin's owner shares with the worker. `SIGNALS` in spa-node explains them.
  struct Signals {
    std::atomic<uint32_t> commands, running, heartbeat;
  };

  // The script of the node that this worker is running, if it has one. Not for the data thread.
  static const Script* current();

  // One port's data, or null if there is no such slot.
  uint8_t* slot(size_t index) const {
    return index < memory.size() / kSlotBytes ? &memory[index * kSlotBytes] : nullptr;
  }

  // Returns whether the outputs were written.
  bool run(const Cycle& cycle, uint32_t frames, uint32_t rate) const;

  // `attend` comes first while there are new commands, or the node is not running.
  Napi::FunctionReference process, attend;
  Napi::Reference<Napi::Value> memoryOwner, clockOwner, signalsOwner;
  std::span<uint8_t> memory;
  Facts* facts;
  Signals* signals;
  mutable uint32_t seenCommands = 0;
};

}  // namespace pwts
