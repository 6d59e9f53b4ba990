#include "convolution/response_resampler.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace pwts::convolution {
namespace {

#define PWTS_KERNEL_BODIES "convolution/response_kernels.h"
#include "dsp/each_instruction_set.h"

// With this many phases to a lobe of the sinc, a straight line between two is right to -118 dB.
constexpr double kPhasesPerLobe = 1024;

uint32_t roundUpToEight(double taps) { return 8 * std::ceil(taps / 8); }

double besselI0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; term > 1e-12 * sum; k++) sum += term *= x * x / (4.0 * k * k);
  return sum;
}

}  // namespace

Lowpass convolverLowpass(uint32_t fromRate, uint32_t toRate, uint32_t quality) {
  constexpr double kLobes[] = {8, 16, 24, 32, 48, 64, 80, 96, 128, 144, 160, 192, 256, 896, 1024};
  constexpr double kCutoffs[] = {0.58,  0.7,  0.77,  0.82,  0.87,  0.895, 0.91, 0.925,
                                 0.942, 0.95, 0.958, 0.966, 0.975, 0.988, 0.99};
  constexpr double kSteepness = 16.97789;
  const auto window = [](double x) {
    return std::expm1(kSteepness * std::sqrt(1 - x * x)) / std::expm1(kSteepness);
  };
  if (toRate > fromRate) {
    const uint32_t taps = kLobes[quality] + (quality < 13 ? 8 : 16);
    return {taps, std::min(taps / (taps + 4.0), 0.99), window, 1};
  }
  const double cutoff = kCutoffs[quality] * toRate / fromRate;
  return {roundUpToEight(kLobes[quality] / cutoff), cutoff, window, 1};
}

Lowpass sofaLowpass(uint32_t fromRate, uint32_t toRate) {
  const auto kaiser = [](double x) { return besselI0(12 * std::sqrt(1 - x * x)) / besselI0(12); };
  if (toRate > fromRate) return {256, 0.975f, kaiser};
  return {roundUpToEight(256 * fromRate / toRate), 0.975f * toRate / fromRate, kaiser};
}

ResponseResampler::ResponseResampler(uint32_t fromRate, uint32_t toRate, const Lowpass& lowpass,
                                     size_t instructionSet)
    : from_(fromRate / std::gcd(fromRate, toRate)),
      to_(toRate / std::gcd(fromRate, toRate)),
      taps_(lowpass.taps),
      delay_(lowpass.delay),
      phases_(std::min<double>(to_, std::ceil(kPhasesPerLobe * lowpass.cutoff))),
      instructionSet_(instructionSet),
      table_(phases_ + 1, taps_) {
  for (uint32_t phase = 0; phase <= phases_; phase++) {
    for (uint32_t tap = 0; tap < taps_; tap++) {
      const double away = std::abs(tap + 1.0 - taps_ / 2 - 1.0 * phase / phases_);
      const double sinc =
          away > 0 ? std::sin(M_PI * away * lowpass.cutoff) / (M_PI * away) : lowpass.cutoff;
      table_[phase][tap] = sinc * lowpass.window(2 * away / taps_);
    }
  }
}

void ResponseResampler::run(std::span<const float> input, std::span<float> output) const {
  const auto sum = PWTS_KERNEL_FOR(instructionSet_, sumOfProducts);
  for (size_t n = 0; n < output.size(); n++) {
    const int64_t start = static_cast<int64_t>(n * from_ / to_) + 1 - taps_ / 2 - delay_;
    const int64_t first = std::max<int64_t>(start, 0),
                  end = std::min<int64_t>(start + taps_, input.size());
    const auto filtered = [&](size_t phase) {
      return first < end ? sum(&input[first], table_[phase] + (first - start), end - first) : 0;
    };
    const size_t place = n * from_ % to_ * phases_;
    output[n] = filtered(place / to_);
    if (place % to_ > 0) output[n] += (filtered(place / to_ + 1) - output[n]) * (place % to_) / to_;
  }
}

}  // namespace pwts::convolution
