#include "echo/path_filter.h"

#include "dsp/power.h"

namespace pwts::echo {
namespace {

// The time in which the power of an unknown path is expected to fall to 1/e.
constexpr float kDecaySeconds = 0.04f;
// The weight of a new error in its average, and of that average against the variances.
constexpr float kErrorShare = 0.15f, kErrorWeight = 1.5f;
// The padded, tapered error shows only a part of each weight's fault, so the step is larger than
// Kalman's. Frames overlap, so each adds less certainty.
constexpr float kStep = 2, kCertainty = 0.4f;
// Each partition is constrained once in this many steps.
constexpr uint32_t kTurns = 12;

}  // namespace

PathFilter::PathFilter(Toolbox& tools, const Reference& reference, const PathGain& gain,
                       float changeRate, float novelty)
    : tools_(tools),
      reference_(reference),
      gain_(gain),
      change_(changeRate * 2 * tools.hopSeconds),
      novelty_(novelty),
      count_(reference.parts.size() * tools.partitions),
      weights_(count_, 2 * tools.frame),
      variances_(count_, tools.frame),
      echo_(tools.frame),
      error_(tools.frame),
      spectrum_(2 * tools.frame),
      scaled_(2 * tools.frame),
      errorPower_(tools.frame),
      uncertainty_(tools.frame),
      trust_(tools.frame),
      response_(tools.partitions * tools.frame) {
  const float decay = std::exp(-float(tools.frame) / tools.rate / kDecaySeconds);
  for (uint32_t p = 0; p < tools.partitions; p++)
    profile_.push_back((1 - decay) * dsp::power(decay, p));
}

template <class Visit>
void PathFilter::forEachSounding(Visit visit) {
  uint32_t first = 0;
  for (const SpectrumHistory& part : reference_.parts) {
    for (uint32_t p = 0; p < tools_.partitions && !part.silent(); p++)
      visit(first + p, p, part[p * kHopsPerFrame]);
    first += tools_.partitions;
  }
}

void PathFilter::predict(const float* microphone) {
  const size_t frame = tools_.frame;
  clear(scaled_);
  forEachSounding([&](uint32_t index, uint32_t p, const float* reference) {
    tools_.kernels.addProduct(scaled_.data(), weights_[index], reference, frame, tools_.binsOf(p));
  });
  std::copy_n(tools_.fromLongSpectrum(scaled_.data()) + frame, frame, echo_.data());
  for (size_t i = 0; i < frame; i++) error_[i] = microphone[i] - echo_[i];
}

void PathFilter::adapt() {
  const size_t bins = tools_.frame;
  tools_.toPaddedSpectrum(error_.data(), spectrum_.data());
  clear(uncertainty_);
  forEachSounding([&](uint32_t index, uint32_t p, const float* reference) {
    tools_.kernels.addPower(uncertainty_.data(), reference, variances_[index], bins,
                            tools_.binsOf(p));
  });
#pragma GCC ivdep
  for (size_t k = 0; k < bins; k++) {
    const float re = spectrum_[k], im = spectrum_[bins + k], power = re * re + im * im;
    approach(errorPower_[k], power, kErrorShare);
    const float inverse =
        1 / (uncertainty_[k] + kErrorWeight * std::max(errorPower_[k], power) + kTinyPower);
    scaled_[k] = kStep * inverse * re;
    scaled_[bins + k] = kStep * inverse * im;
    trust_[k] = kCertainty * inverse;
  }
  turn_++;
  forEachSounding([&](uint32_t index, uint32_t p, const float* reference) {
    tools_.kernels.adapt(weights_[index], variances_[index], reference, scaled_.data(),
                         trust_.data(), gain_.bins.data(), novelty_ * profile_[p], change_, bins,
                         tools_.binsOf(p));
    // The first partition changes the most.
    if ((p == 0 && turn_ % 2) || (p + turn_) % kTurns == 0) constrain(index);
  });
}

// Taps beyond a partition's length would wrap around in the transform.
void PathFilter::constrain(uint32_t index) {
  float* taps = tools_.fromLongSpectrum(weights_[index]);
  std::fill_n(taps + tools_.frame, tools_.frame, 0.f);
  store(taps, index);
}

void PathFilter::store(const float* taps, uint32_t index) {
  const uint32_t bins = tools_.frame, used = tools_.binsOf(index % tools_.partitions);
  float* weights = weights_[index];
  tools_.toLongSpectrum(taps, weights);
  for (float* half : {weights, weights + bins}) std::fill(half + used, half + bins, 0.f);
}

void PathFilter::doubt(float share) {
  for (uint32_t index = 0; index < count_; index++) {
    const float part = share * profile_[index % tools_.partitions];
    float* variances = variances_[index];
    for (size_t k = 0; k < tools_.frame; k++)
      variances[k] = std::max(variances[k], part * gain_.bins[k]);
  }
}

void PathFilter::forget() {
  for (uint32_t index = 0; index < count_; index++) {
    std::fill_n(weights_[index], 2 * tools_.frame, 0.f);
    std::fill_n(variances_[index], tools_.frame, 0.f);
  }
}

void PathFilter::copyWeights(const PathFilter& other) {
  for (uint32_t i = 0; i < count_; i++)
    std::copy_n(other.weights_[i], 2 * tools_.frame, weights_[i]);
}

void PathFilter::copyVariances(const PathFilter& other) {
  for (uint32_t i = 0; i < count_; i++)
    std::copy_n(other.variances_[i], tools_.frame, variances_[i]);
}

void PathFilter::shift(int32_t frames) {
  const int32_t frame = tools_.frame, partitions = tools_.partitions;
  for (uint32_t first = 0; first < count_; first += partitions) {
    for (int32_t p = 0; p < partitions; p++)
      std::copy_n(tools_.fromLongSpectrum(weights_[first + p]), frame, &response_[p * frame]);
    clear(scaled_);
    for (int32_t p = 0; p < partitions; p++) {
      for (int32_t i = 0, from = p * frame + frames; i < frame; i++, from++)
        scaled_[i] = from >= 0 && from < partitions * frame ? response_[from] : 0;
      store(scaled_.data(), first + p);
    }
  }
}

}  // namespace pwts::echo
