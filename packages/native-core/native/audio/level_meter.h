#pragma once

#include <array>

#include "cycle/node.h"
#include "dsp/converter.h"

namespace pwts {

// Measures the level at each of a node's inputs.
class LevelMeter : public Processor {
 public:
  // What has passed the ports since the last `take`. Samples that are not finite count as silence.
  struct Levels {
    uint64_t frames;
    std::array<double, dsp::kMaxChannels> peaks, squareSums;
  };

  bool accepts(const Snapshot& snapshot) const override {
    return snapshot.inputs.size() <= dsp::kMaxChannels;
  }
  bool process(const Snapshot& snapshot, const Cycle& cycle) override;
  // Control thread. While a cycle is adding to the levels, it gives none and leaves them for later.
  Levels take();

 private:
  // The cycle adds to one bank, and `take` swaps it for the other. Null while a cycle holds it.
  Levels banks_[2] = {};
  std::atomic<Levels*> open_{banks_};
  std::vector<float> scratch_ = std::vector<float>(dsp::kMaxFrames);
};

}  // namespace pwts
