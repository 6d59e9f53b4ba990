#pragma once

#include "cycle/node.h"

namespace pwts {

// Gives a script its ports' data. Samples are copied, which costs little beside a wake-up: inputs
// are summed and outputs cleared of NaN on the way, and JavaScript holds no peer's memory.
class ScriptProcessor : public Processor {
 public:
  bool process(const Snapshot& snapshot, const Cycle& cycle) override;
};

}  // namespace pwts
