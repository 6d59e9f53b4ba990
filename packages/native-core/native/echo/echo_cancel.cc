#include <algorithm>

#include "filter/filter.h"

namespace pwts::filter {
namespace {

struct EchoCancel : Filter {
  explicit EchoCancel(const Settings& settings)
      : microphones(settings["microphones"].number(1, 8, 1)),
        references(settings["references"].number(1, 8, 1)) {
    for (uint32_t i = 1; i <= microphones; i++)
      ports.push_back(audioInput("Mic " + std::to_string(i)));
    for (uint32_t i = 1; i <= references; i++)
      ports.push_back(audioInput("Reference " + std::to_string(i)));
    for (uint32_t i = 1; i <= microphones; i++)
      ports.push_back(audioOutput("Out " + std::to_string(i)));
    ports.push_back(controlOutput("Delay"));
    ports.push_back(controlOutput("Drift"));
    ports.push_back(controlOutput("Reduction"));
  }
  void run(float* const* data, uint32_t frames) override {
    float* const* out = data + microphones + references;
    for (uint32_t i = 0; i < microphones; i++) std::copy_n(data[i], frames, out[i]);
    for (uint32_t i = 0; i < 3; i++) *out[microphones + i] = 0;
  }
  const uint32_t microphones, references;
};

const Kind kEchoCancel("echoCancel", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<EchoCancel>(settings);
});

}  // namespace
}  // namespace pwts::filter
