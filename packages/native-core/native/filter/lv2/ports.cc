#include "filter/lv2/ports.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "filter/lv2/services.h"

namespace pwts::lv2 {
namespace {

using filter::Port;

// One port of a plugin's description.
struct Described {
  bool is(const char* type) const {
    return lilv.port_is_a(entry.plugin, port, entry.node(type).get());
  }
  bool has(const char* property) const {
    return lilv.port_has_property(entry.plugin, port, entry.node(property).get());
  }

  const Entry& entry;
  Ref port;
  // NaN where the description has none.
  float min, max, initial;
};

void describeControl(Port& port, const Described& described, float rate) {
  if (std::isfinite(described.min)) port.min = described.min;
  if (std::isfinite(described.max) && described.max > port.min) port.max = described.max;
  if (std::isfinite(described.initial) && !port.output) port.initial = described.initial;
  port.initial = std::min(port.initial, port.max);
  port.min = std::min(port.min, port.initial);
  // Stock does not scale such a range, and so stops a frequency at 0.5 Hz. Its values stay valid.
  if (described.has(PWTS_LV2_CORE "sampleRate") && port.max > 0)
    port.max = std::min(port.max * rate, FLT_MAX);
  if (described.has(PWTS_LV2_CORE "integer") || described.has(PWTS_LV2_CORE "enumeration"))
    port.values = Port::Values::kInteger;
  if (described.has(PWTS_LV2_CORE "toggled")) port.values = Port::Values::kBoolean;
}

ClosedPort closePort(uint32_t index, const Described& described, bool output) {
  if (described.is(PWTS_LV2_CORE "CVPort")) {
    const float level = std::isfinite(described.initial) ? described.initial : 0;
    return {index, std::vector<float>(filter::kMaxFrames, level), {}};
  }
  constexpr long kMostBytes = 64 << 20;
  const Owned key = described.entry.node(PWTS_LV2_EXT "resize-port#minimumSize");
  const Owned wanted = ownNode(lilv.port_get(described.entry.plugin, described.port, key.get()));
  const uint32_t bytes = std::clamp<long>(std::strtol(textOf(wanted.get()).c_str(), nullptr, 10),
                                          kSequenceBytes, kMostBytes);
  ClosedPort closed{index, std::vector<float>((bytes + sizeof(Sequence)) / sizeof(float)), {}};
  if (!described.is(PWTS_LV2_EXT "atom#AtomPort")) return closed;
  // An output says how much room it has, and an input is a sequence without events.
  closed.head = output ? Sequence{bytes, numberOf(PWTS_LV2_EXT "atom#Chunk"), 0, 0}
                       : Sequence{8, numberOf(PWTS_LV2_EXT "atom#Sequence"), 0, 0};
  return closed;
}

}  // namespace

Ports::Ports(const Entry& entry, float rate) {
  const uint32_t count = lilv.plugin_get_num_ports(entry.plugin);
  if (count == 0) {
    throw filter::Refusal("The description of the LV2 plugin " + entry.uri +
                          " has no ports. Its .ttl files may be damaged.");
  }
  std::vector<float> mins(count), maxes(count), initials(count);
  lilv.plugin_get_port_ranges_float(entry.plugin, mins.data(), maxes.data(), initials.data());
  const uint32_t latencyPort = lilv.plugin_has_latency(entry.plugin)
                                   ? lilv.plugin_get_latency_port_index(entry.plugin)
                                   : count;
  for (uint32_t i = 0; i < count; i++) {
    const Described described{entry, lilv.plugin_get_port_by_index(entry.plugin, i), mins[i],
                              maxes[i], initials[i]};
    Port port{.name = textOf(lilv.port_get_symbol(entry.plugin, described.port)),
              .output = described.is(PWTS_LV2_CORE "OutputPort"),
              .control = described.is(PWTS_LV2_CORE "ControlPort")};
    if (port.control) {
      describeControl(port, described, rate);
      port.reportsLatency = port.output && i == latencyPort;
      hasSlowControl |= described.has(PWTS_LV2_EXT "port-props#expensive") ||
                        described.has(PWTS_LV2_EXT "port-props#causesArtifacts");
    } else if (!described.is(PWTS_LV2_CORE "AudioPort")) {
      closed.push_back(closePort(i, described, port.output));
      continue;
    }
    open.push_back({port, i, described.has(PWTS_LV2_CORE "connectionOptional")});
  }
}

}  // namespace pwts::lv2
