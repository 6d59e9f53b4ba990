#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cycle/port.h"
#include "system/unique_fd.h"

namespace pwts {

// Planes for samples that no shared buffer holds.
class Scratch {
 public:
  Scratch(size_t planes, uint32_t frames)
      : planes(planes), frames(frames), samples_(new float[planes * frames]) {}

  float* plane(size_t index) const { return &samples_[index * frames]; }

  const size_t planes;
  const uint32_t frames;

 private:
  std::unique_ptr<float[]> samples_;
};

struct Target {
  uint32_t nodeId;
  Activation* activation;
  std::shared_ptr<UniqueFd> wake;
};

// How much of starting a cycle a daemon leaves to a client that drives.
enum class DriverScheme : uint32_t {
  // Before 0.3.72: nothing. The client wakes the daemon.
  kRelayed,
  // Up to 1.2: it resets and triggers all of its targets.
  kDirect,
  // Since 1.4: only those that have confirmed its clock, and it counts them itself.
  kConfirmed,
};

struct DriverSetup {
  DriverScheme scheme;
  // The node drives while this is the clock that its position holds.
  const Clock* ownClock;
  std::shared_ptr<UniqueFd> daemon;
  // In nanoseconds; 0 for one quantum.
  uint64_t period;
};

// The node behind a Gate.
struct Guest {
  Target node;
  // What the guest takes for its driver.
  Target standIn;
  // How many triggers wake it, the gate's included.
  int32_t required;
};

// All that a cycle needs to know of the graph. It never changes once published.
struct Snapshot {
  // Differs from that of every other snapshot.
  uint64_t serial = 0;
  Activation* activation = nullptr;
  Position* position = nullptr;
  std::shared_ptr<UniqueFd> wake;
  std::optional<DriverSetup> driver;
  std::optional<Guest> guest;
  std::vector<Target> targets;
  std::vector<Port> inputs, outputs;
  // An audio stream without a converter is on hold. It has a gain for each of its channels.
  std::shared_ptr<dsp::Converter> converter;
  std::vector<float> gains;
  std::shared_ptr<const Scratch> scratch;
  std::vector<std::shared_ptr<void>> mappings;

  bool carriesVideo() const {
    const auto isVideo = [](const Port& port) { return port.kind == Port::kVideo; };
    return std::ranges::any_of(inputs, isVideo) || std::ranges::any_of(outputs, isVideo);
  }

  bool driving() const {
    return driver && position && readOnce(position->clock.id) == readOnce(driver->ownClock->id);
  }

  // Whether `status` says that the node's turn has come. A daemon that relays a driver's cycles
  // marks it as finished just after it has woken it.
  bool isDue(uint32_t status) const {
    const bool relayed = driving() && driver->scheme == DriverScheme::kRelayed;
    return relayed ? status != Activation::kNotTriggered : status == Activation::kTriggered;
  }

  // Counts each target down, and wakes those that waited for nothing else.
  void triggerTargets(uint64_t now) const {
    for (const Target& target : targets) {
      if (target.activation->trigger(now)) target.wake->signal();
    }
  }
};

}  // namespace pwts
