#include <dlfcn.h>

#include <cmath>

#include "filter/hosting/hosted_filter.h"
#include "filter/hosting/plugin_file.h"
#include "filter/hosting/plugin_lock.h"
#include "filter/ladspa/abi.h"

namespace pwts::ladspa {
namespace {

using namespace filter;

float hintedDefault(int hints, float min, float max) {
  const auto between = [&](float share) {
    if (!(hints & kLogarithmic)) return min * (1 - share) + max * share;
    return std::exp(std::log(min) * (1 - share) + std::log(max) * share);
  };
  switch ((hints & kDefaultBits) >> kDefaultShift) {
    case kMin:
      return min;
    case kLow:
      return between(0.25f);
    case kMiddle:
      return between(0.5f);
    case kHigh:
      return between(0.75f);
    case kMax:
      return max;
    case kZero:
      return 0;
    case kOne:
      return 1;
    case kHundred:
      return 100;
    case kConcertA:
      return 440;
  }
  // Stock's choice, even where the maximum is the largest float.
  return max / 2;
}

Port describePort(const Plugin& plugin, size_t index, float rate) {
  Port port{.name = plugin.portNames[index],
            .output = (plugin.portKinds[index] & kOutput) != 0,
            .control = (plugin.portKinds[index] & kControl) != 0};
  if (!port.control) return port;
  const auto [hints, min, max] = plugin.portRanges[index];
  if (hints & kHasMin) port.min = min;
  if (hints & kHasMax) port.max = max;
  port.initial = hintedDefault(hints, port.min, port.max);
  if (hints & kInteger) port.initial = std::round(port.initial);
  // As in stock, the rate scales a fixed default too.
  for (float* value : {&port.initial, &port.min, &port.max})
    *value = std::fmin(std::fmax(*value * (hints & kTimesRate ? rate : 1), -FLT_MAX), FLT_MAX);
  port.initial = port.output ? 0 : std::min(std::max(port.initial, port.min), port.max);
  if (hints & kInteger) port.values = Port::Values::kInteger;
  if (hints & kToggled) port.values = Port::Values::kBoolean;
  port.reportsLatency = port.output && port.name == "latency";
  return port;
}

const Plugin& findPlugin(const std::string& path, const std::string& label) {
  const auto pluginAt =
      reinterpret_cast<PluginAt>(dlsym(openPluginFile(path), "ladspa_descriptor"));
  if (!pluginAt) throw Refusal(path + " is a library, but not a LADSPA plugin.");
  // A careless library gives its one plugin for every index.
  constexpr unsigned long kMostPlugins = 4096;
  std::string labels;
  for (unsigned long index = 0; index < kMostPlugins; index++) {
    const Plugin* plugin = pluginAt(index);
    if (!plugin || (index > 0 && plugin == pluginAt(0))) break;
    if (!plugin->label) continue;
    if (plugin->label == label) return *plugin;
    labels += (labels.empty() ? "" : ", ") + std::string(plugin->label);
  }
  throw Refusal(path + " has no label '" + label + "'. Its labels are: " + labels + ".",
                "ERR_NOT_FOUND");
}

class Ladspa : public HostedFilter {
 public:
  Ladspa(const Plugin& plugin, uint32_t rate) : HostedFilter(plugin.label), plugin_(plugin) {
    for (size_t p = 0; p < plugin.portCount; p++) ports.push_back(describePort(plugin, p, rate));
    // Only this property promises that short runs are fine. Noise suppressors lack it: they gather
    // blocks of 10 ms, and drop out when a run ends inside one.
    chooseGlide(!(plugin.properties & kHardRealtime));
    instance_ = plugin.instantiate(&plugin, rate);
    if (!instance_) {
      throw Refusal("The plugin " + std::string(plugin.label) + " refuses to start at " +
                    std::to_string(rate) + " Hz.");
    }
  }

  ~Ladspa() override {
    retire();
    PluginLock::runOrLeave([cleanup = plugin_.cleanup, instance = instance_] {
      if (cleanup) cleanup(instance);
    });
  }

 private:
  void connect(uint32_t port, float* data) override { plugin_.connect(instance_, port, data); }
  void process(uint32_t frames) override { plugin_.run(instance_, frames); }
  void setActive(bool active) override {
    if (const auto change = active ? plugin_.activate : plugin_.deactivate) change(instance_);
  }

  const Plugin& plugin_;
  void* instance_;
};

const Kind kLadspa("ladspa", [](const Settings& settings) -> std::unique_ptr<Filter> {
  const PluginLock lock;
  const Plugin& plugin = findPlugin(settings["path"].text(), settings["label"].text());
  return std::make_unique<Ladspa>(plugin, settings.rate());
});

}  // namespace
}  // namespace pwts::ladspa
