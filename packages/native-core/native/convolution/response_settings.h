#pragma once

#include <algorithm>
#include <cmath>

#include "filter/filter.h"

namespace pwts::convolution {

// The samples of a setting, which must be there, and small enough for sums of them to be finite.
inline const std::vector<float>& checkedSamples(const filter::Settings& setting) {
  const std::vector<float>& samples = setting.samples();
  const auto wrong = std::find_if(samples.begin(), samples.end(),
                                  [](float sample) { return !(std::abs(sample) <= 1e12f); });
  if (!samples.empty() && wrong == samples.end()) return samples;
  throw filter::Refusal("A filter's setting " + setting.name +
                        (samples.empty() ? " is empty."
                                         : " has a value that is NaN or beyond 1e12, at index " +
                                               std::to_string(wrong - samples.begin()) + "."));
}

// A control output that always reports the setting `latency`.
inline filter::Port latencyOutput(const filter::Settings& settings) {
  filter::Port port = filter::controlOutput("latency");
  port.initial = settings["latency"].number(0, 1e9, 0);
  port.reportsLatency = true;
  return port;
}

}  // namespace pwts::convolution
