#include "echo/delay_line.h"

namespace pwts::echo {
namespace {
// The rows of the table, between which the taps are interpolated.
constexpr uint32_t kPhases = 64;
}  // namespace

DelayLine::DelayLine(const Toolbox& tools, uint32_t channels, uint32_t maxDelay)
    : tools_(tools),
      size_(((maxDelay + kTaps) / tools.hop + 3) * tools.hop),
      rings_(channels, Floats(2 * size_)) {
  for (uint32_t phase = 0; phase <= kPhases; phase++) {
    for (uint32_t tap = 0; tap < kTaps; tap++) {
      const float angle = kPi * (float(tap) - kMinDelay + float(phase) / kPhases);
      const float window = square(std::cos(angle / kTaps));
      table_.push_back(angle == 0 ? 1 : window * std::sin(angle) / angle);
    }
  }
}

void DelayLine::write(const float* const* hops) {
  newest_ = (newest_ + tools_.hop) % size_;
  for (Floats& ring : rings_) {
    std::copy_n(*hops, tools_.hop, &ring[newest_]);
    std::copy_n(*hops++, tools_.hop, &ring[newest_ + size_]);
  }
}

void DelayLine::read(double delay, float* const* hops) const {
  const uint32_t whole = delay;
  const double phase = (delay - whole) * kPhases;
  const float* row = &table_[uint32_t(phase) * kTaps];
  const float between = phase - uint32_t(phase);
  float taps[kTaps];
  for (size_t i = 0; i < kTaps; i++) taps[i] = row[i] + between * (row[kTaps + i] - row[i]);
  const uint32_t start = (newest_ + size_ - whole - kMinDelay) % size_;
  for (const Floats& ring : rings_)
    tools_.kernels.interpolate(*hops++, &ring[start], taps, kTaps, tools_.hop);
}

}  // namespace pwts::echo
