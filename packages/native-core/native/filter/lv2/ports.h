#pragma once

#include <optional>

#include "filter/filter.h"
#include "filter/lv2/catalog.h"

namespace pwts::lv2 {

// An audio or control port, which the network feeds.
struct OpenPort {
  filter::Port port;
  uint32_t index;
  // Whether the plugin takes null for it.
  bool optional;
};

// Any other port gets a buffer with no events, or with a constant control voltage.
struct ClosedPort {
  uint32_t index;
  std::vector<float> buffer;
  // For an atom port: what the buffer starts with before each `run`.
  std::optional<Sequence> head;
};

struct Ports {
  Ports(const Entry& entry, float rate);

  std::vector<OpenPort> open;
  std::vector<ClosedPort> closed;
  // Whether the plugin warns against changing one of its controls often.
  bool hasSlowControl = false;
};

}  // namespace pwts::lv2
