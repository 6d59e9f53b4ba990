// A biquad at 20 Hz has rounding noise above -100 dB, so it equals stock's only if it rounds alike.
#pragma GCC optimize("fp-contract=off")

#include "filter/builtins/cascade.h"

#include <utility>

#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

// The most sections of one pass. More would not fit the registers.
constexpr int kDeepest = 16;

#define PWTS_KERNEL_BODIES "filter/builtins/cascade_kernels.h"
#include "dsp/each_instruction_set.h"

void runAlone(Section& section, const float* in, float* out, uint32_t frames) {
  Section local = section;
  for (uint32_t i = 0; i < frames; i++)
    out[i] = portable::advance(local, in[i], local.s1, local.s2);
  section = local;
}

}  // namespace

void runCascade(size_t instructionSet, Section* const* sections, size_t count, const float* in,
                float* out, uint32_t frames) {
  const auto pipeline = PWTS_KERNEL_FOR(instructionSet, runSections);
  if (count == 0 && in != out) std::copy_n(in, frames, out);
  for (size_t first = 0; first < count; first += kDeepest, in = out) {
    const int depth = std::min<size_t>(kDeepest, count - first);
    if (depth == 1) {
      runAlone(*sections[first], in, out, frames);
    } else {
      pipeline(sections + first, depth, in, out, frames);
    }
  }
  for (size_t i = 0; i < count; i++) {
    Section& section = *sections[i];
    if (!std::isfinite(section.s1 + section.s2)) section.s1 = section.s2 = 0;
  }
}

}  // namespace pwts::filter
