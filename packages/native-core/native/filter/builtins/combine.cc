#include <utility>

#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

// A low biquad turns a difference in the last bit into noise above -100 dB, so a sum rounds as
// stock's does: one gain for all is applied last, and only whole blocks use fused multiplication.
enum Operation { kSum, kProduct, kMaximum, kWeightedSum };
constexpr int kBlock = 32;

struct Sources {
  int count = 0;
  const float* planes[kWays];
  float gains[kWays];
};

#define PWTS_KERNEL_BODIES "filter/builtins/combine_kernels.h"
#include "dsp/each_instruction_set.h"

class Combiner : public Filter {
 public:
  explicit Combiner(const Settings& settings)
      : operation_(Operation(choose(settings["operation"], {"sum", "product", "maximum"}))),
        combine_(PWTS_KERNEL_FOR(settings.instructionSet(), combine)) {
    ports = {audioOutput("Out")};
    addNumbered(ports, audioInput("In"));
    if (operation_ == kSum) addNumbered(ports, controlInput("Gain", 1, -10, 10));
    takesNull = true;
    glideFrames = 1;
  }

  void run(float* const* data, uint32_t frames) override {
    float* out = data[kOut];
    if (!out) return;
    Sources sources;
    Operation operation = operation_;
    for (int way = 0; way < kWays; way++) {
      const float gain = operation_ == kSum ? *data[kGains + way] : 1;
      if (!data[kInputs + way] || gain == 0) continue;
      sources.planes[sources.count] = data[kInputs + way];
      sources.gains[sources.count++] = gain;
      if (operation == kSum && gain != sources.gains[0]) operation = kWeightedSum;
    }
    if (sources.count == 0) return void(std::fill_n(out, frames, 0.f));
    const uint32_t whole = frames / kBlock * kBlock;
    if (whole > 0) combine_(sources, operation, out, whole);
    for (uint32_t i = whole; i < frames; i++)
      out[i] = portable::combineAt<float>(sources, i, operation);
  }

 private:
  enum { kOut, kInputs, kGains = kInputs + kWays };

  const Operation operation_;
  decltype(&portable::combine) const combine_;
};

const Kind kCombine("combine", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Combiner>(settings);
});

}  // namespace
}  // namespace pwts::filter
