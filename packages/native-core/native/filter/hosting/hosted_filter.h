#pragma once

#include <algorithm>

#include "filter/filter.h"

namespace pwts::filter {

// What LADSPA and LV2 have in common: ports are connected by number, and then the plugin runs.
class HostedFilter : public Filter {
 public:
  void prepare(float* const* data) final {
    for (size_t p = 0; p < ports.size(); p++) connect(p, data[p]);
    connected_.assign(data, data + ports.size());
    for (uint32_t p = 0; p < ports.size(); p++) {
      if (!ports[p].control) audioPorts_.push_back(p);
    }
    setActive(true);
    prepared_ = true;
  }

  void run(float* const* data, uint32_t frames) final {
    for (const uint32_t p : audioPorts_) {
      if (data[p] != connected_[p]) connect(p, connected_[p] = data[p]);
      // Some plugins leave an output alone, and the plane still has another filter's sound.
      if (ports[p].output && data[p]) std::fill_n(data[p], frames, 0.f);
    }
    process(frames);
  }

  void reset() final {
    setActive(false);
    setActive(true);
  }

 protected:
  // Call once the ports are known. A plugin with latency mostly works on blocks, and designs a long
  // filter for each new value. Its controls therefore move only once a cycle.
  void chooseGlide(bool wantsWholeCycles) {
    constexpr uint32_t kFineStep = 16;
    const bool isLate = std::ranges::any_of(ports, &Port::reportsLatency);
    glideFrames = wantsWholeCycles || isLate ? kMaxFrames : kFineStep;
  }

  // Call before the plugin is freed. Some free what only their activation allocates, so even a
  // filter that was never used is activated once.
  void retire() {
    std::vector<float> values;
    if (!prepared_) {
      for (const Port& port : ports) values.push_back(port.initial);
      for (size_t p = 0; p < ports.size(); p++) {
        if (ports[p].control) connect(p, &values[p]);
      }
      setActive(true);
    }
    setActive(false);
  }

  // `port` is an index into `ports`.
  virtual void connect(uint32_t port, float* data) = 0;
  virtual void setActive(bool active) = 0;
  virtual void process(uint32_t frames) = 0;

 private:
  std::vector<float*> connected_;
  std::vector<uint32_t> audioPorts_;
  bool prepared_ = false;
};

}  // namespace pwts::filter
