#include <cmath>

#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

struct LufsToGain : Filter {
  LufsToGain() {
    ports = {unboundedInput("LUFS"), controlOutput("Gain"),
             controlInput("Target LUFS", -23, -70, 0)};
  }

  void run(float* const* data, uint32_t) override {
    // Silence has no loudness to correct. The limit keeps `pow` from overflowing, and so from
    // errno.
    constexpr float kMostDecades = 37;
    const float decades = std::isfinite(*data[0]) ? (*data[2] - *data[0]) / 20 : 0;
    *data[1] = std::pow(10.f, std::fmin(std::fmax(decades, -kMostDecades), kMostDecades));
  }
};

const Kind kLufsToGain("lufs2gain", [](const Settings&) -> std::unique_ptr<Filter> {
  return std::make_unique<LufsToGain>();
});

}  // namespace
}  // namespace pwts::filter
