#pragma once

#include <algorithm>
#include <string_view>

#include "filter/filter.h"

namespace pwts::filter {

// What LADSPA and LV2 have in common: ports are connected by number, and then the plugin runs.
class HostedFilter : public Filter {
 public:
  // `name` is the plugin's URI or label. Several of LSP's plugins, as of 1.2.5, write past their
  // buffers in a run of more than 4,096 frames.
  explicit HostedFilter(std::string_view name)
      : mostFrames_(name.starts_with("http://lsp-plug.in/") ? 4096 : kMaxFrames) {}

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
    for (uint32_t done = 0; done < frames; done += mostFrames_) {
      const uint32_t count = std::min(frames - done, mostFrames_);
      for (const uint32_t p : audioPorts_) {
        float* const plane = data[p] ? data[p] + done : nullptr;
        if (plane != connected_[p]) connect(p, connected_[p] = plane);
        // Some plugins leave an output alone, and the plane still has another filter's sound.
        if (ports[p].output && plane) std::fill_n(plane, count, 0.f);
      }
      process(count);
    }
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
    // The network's controls may be gone by now.
    std::vector<float> values(ports.size());
    for (size_t p = 0; p < ports.size(); p++) {
      if (ports[p].control) connect(p, &(values[p] = ports[p].initial));
    }
    if (!prepared_) setActive(true);
    setActive(false);
  }

  // `port` is an index into `ports`.
  virtual void connect(uint32_t port, float* data) = 0;
  virtual void setActive(bool active) = 0;
  virtual void process(uint32_t frames) = 0;

 private:
  // A longer cycle reaches the plugin in pieces.
  const uint32_t mostFrames_;
  std::vector<float*> connected_;
  std::vector<uint32_t> audioPorts_;
  bool prepared_ = false;
};

}  // namespace pwts::filter
