#pragma once

#include <atomic>
#include <optional>

#include "dsp/planes.h"
#include "filter/filter.h"

namespace pwts::filter {

// Filters that run one after another, each on the network's inputs and on earlier filters' outputs.
//
// A signal is a number: first come the network's inputs, and then every port of every filter.
class Network {
 public:
  static constexpr int32_t kNone = -1;

  struct Wiring {
    std::shared_ptr<Filter> filter;
    // For each input port: the signal that feeds it, or kNone.
    std::vector<int32_t> sources;
    // For each control input: its first value.
    std::vector<float> values;
  };

  // Throws a Refusal unless each source is an earlier output of the same kind.
  Network(uint32_t rate, uint32_t inputs, std::vector<Wiring> wirings,
          const std::vector<int32_t>& outputs);

  // Any thread. A control input glides to its value, unless the network has not run yet.
  void setControl(uint32_t signal, float value);
  float control(uint32_t signal) const;

  // One thread at a time. `run` reads `input` planes, and fills `output` planes.
  float* input(uint32_t channel) const { return inputs_[channel]; }
  const float* output(uint32_t channel) const { return outputs_[channel]; }
  void run(uint32_t frames);
  void reset();

  const uint32_t rate, inputCount, outputCount;
  // Set by the rack that has taken the network.
  bool taken = false;

 private:
  // Each signal has one, though only a control uses it.
  struct Cell {
    bool isControl = false, isSettable = false, isReadout = false, glides = false;
    // What the filter reads or writes.
    float value = 0;
    // For an input that another filter feeds.
    const float* source = nullptr;
    std::atomic<float> wanted{0};
    // The present glide ends at `goal`, after `framesLeft`. `from` and `to` bound the present run.
    float goal = 0, from = 0, to = 0;
    uint32_t framesLeft = 0;
  };

  struct Step {
    std::shared_ptr<Filter> filter;
    // `part` is `data` from some frame on.
    std::vector<float*> data, part;
    std::vector<Cell*> controlInputs;
    bool hasLinkedControl = false;
    // An earlier step's filter runs this one.
    bool isAbsorbed = false;
  };

  void checkSources(const std::vector<Wiring>& wirings, const std::vector<int32_t>& outputs) const;
  void assignPlanes(const std::vector<Wiring>& wirings, const std::vector<int32_t>& outputs);
  void fuseChains(const std::vector<Wiring>& wirings, const std::vector<int32_t>& outputs);
  void startGlides();
  void runGliding(Step& step, uint32_t frames);

  const uint32_t glideLength_;
  std::vector<Cell> cells_;
  std::vector<Step> steps_;
  std::optional<dsp::Planes> planes_;
  std::vector<float*> inputs_, outputs_;
  std::atomic<bool> changed_{false};
  bool hasRun_ = false;
  uint32_t glidingFrames_ = 0;
};

}  // namespace pwts::filter
