#pragma once

#include <array>
#include <bitset>

#include "cycle/node.h"
#include "dsp/planes.h"
#include "filter/rack.h"

namespace pwts {

class GroupStream;

// Runs one piece of work per cycle for several audio streams of one loop: after the capturing
// streams (the inputs) have had their turns, and before the playing ones (the outputs) end theirs.
//
// The daemon knows nothing of that order. So an output whose turn comes early postpones it, and the
// last input wakes the output again. An input that depends on an output would then never get its
// turn. After two such cycles that input counts as late: nothing waits for it any more, and its
// frames are used one cycle after they came.
class Group {
 public:
  static constexpr uint32_t kMaxStreams = 2 * dsp::kMaxChannels, kMaxSlots = 3 * dsp::kMaxChannels;
  // One missed cycle is more likely a slow peer than a circle of links.
  static constexpr uint32_t kMissesUntilLate = 2;

  // The work runs at `rate`, or with 0 at the graph's rate. With `ownPlanes` there is no work, and
  // an output plays the planes that an input has filled. Without, the loop's script is the work.
  Group(uint32_t rate, uint32_t ownPlanes) : rate_(rate), ownPlanes_(ownPlanes) {
    if (ownPlanes > 0) planes_.emplace(ownPlanes, dsp::kMaxFrames);
  }

  // The work is the rack's network. The planes are its inputs and then its outputs.
  Group(uint32_t rate, std::shared_ptr<filter::Rack> rack)
      : Group(rate, rack->inputCount + rack->outputCount) {
    rack_ = std::move(rack);
  }

  // Control thread. A stream that was removed must live on until the loop has ended its cycle.
  void add(GroupStream* stream);
  void remove(GroupStream* stream);

  // Loop thread. Every turn of a stream starts with this.
  void enterCycle(const Clock& clock);
  uint64_t cycleCount() const { return cycleCount_; }
  bool hasWorked() const { return worked_; }
  bool awaitsInput() const;
  bool hasTroubles() const { return rack_ && rack_->hasTroubles(); }
  // Does this cycle's work, unless that is done, and wakes the outputs that have waited for it.
  void work(const Cycle& cycle);
  void wakeOutputs() const;

 private:
  template <class Visit>
  void forEach(bool playback, Visit visit) const;
  uint32_t framesFor(const Cycle& cycle);
  void workOnPart(const Cycle& cycle, uint32_t frames);
  float* plane(uint32_t slot) const;
  // Returns false if the stream names a plane that does not exist.
  bool planesOf(const GroupStream& stream, float** planes) const;

  const uint32_t rate_, ownPlanes_;
  std::optional<dsp::Planes> planes_;
  std::shared_ptr<filter::Rack> rack_;
  std::array<std::atomic<GroupStream*>, kMaxStreams> streams_{};
  // No entry of `streams_` beyond this many has ever been used.
  std::atomic<uint32_t> extent_{0};

  uint32_t clockId_ = 0, missedCycles_ = 0;
  uint64_t clockTime_ = 0, clockPosition_ = 0, cycleCount_ = 0, workTime_ = 0;
  bool worked_ = true;
  // What is left when a cycle holds no whole number of the work's frames, times the graph's rate.
  uint64_t frameRest_ = 0;
  // The planes that inputs filled last time. They become silent when their input has gone.
  std::bitset<kMaxSlots> filled_;
};

}  // namespace pwts
