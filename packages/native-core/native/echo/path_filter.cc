#include "echo/path_filter.h"

namespace pwts::echo {

PathFilter::PathFilter(Toolbox& tools, const Reference& reference, float changeRate)
    : tools_(tools),
      reference_(reference),
      change_(changeRate * 2 * tools.hopSeconds),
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
  const float decay = std::exp(-float(tools.frame) / tools.rate / 0.04f);
  for (uint32_t p = 0; p < tools.partitions; p++)
    profile_.push_back((1 - decay) * std::pow(decay, p));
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
  forEachSounding([&](uint32_t index, uint32_t, const float* reference) {
    tools_.kernels.addProduct(scaled_.data(), weights_[index], reference, frame);
  });
  std::copy_n(tools_.fromLongSpectrum(scaled_.data()) + frame, frame, echo_.data());
  for (size_t i = 0; i < frame; i++) error_[i] = microphone[i] - echo_[i];
}

void PathFilter::adapt(float gain) {
  const size_t bins = tools_.frame;
  tools_.toPaddedSpectrum(error_.data(), spectrum_.data());
  clear(uncertainty_);
  forEachSounding([&](uint32_t index, uint32_t, const float* reference) {
    tools_.kernels.addPower(uncertainty_.data(), reference, variances_[index], bins);
  });
  const float share = 0.3f, noise = 2, step = 2, learned = 0.25f;
#pragma GCC ivdep
  for (size_t k = 0; k < bins; k++) {
    const float re = spectrum_[k], im = spectrum_[bins + k], power = re * re + im * im;
    approach(errorPower_[k], power, share);
    const float inverse =
        1 / (uncertainty_[k] + noise * std::max(errorPower_[k], power) + kTinyPower);
    scaled_[k] = step * inverse * re;
    scaled_[bins + k] = step * inverse * im;
    trust_[k] = learned * inverse;
  }
  turn_++;
  forEachSounding([&](uint32_t index, uint32_t p, const float* reference) {
    tools_.kernels.adapt(weights_[index], variances_[index], reference, scaled_.data(),
                         trust_.data(), change_, gain * profile_[p], bins);
    // The first partitions change the most.
    if (p < 1 || (p + turn_) % int(4) == 0) constrain(index);
  });
}

// Taps beyond a partition's length would wrap around in the transform.
void PathFilter::constrain(uint32_t index) {
  float* taps = tools_.fromLongSpectrum(weights_[index]);
  std::fill_n(taps + tools_.frame, tools_.frame, 0.f);
  tools_.toLongSpectrum(taps, weights_[index]);
}

void PathFilter::doubt(float gain) {
  for (uint32_t index = 0; index < count_; index++) {
    const float least = gain * profile_[index % tools_.partitions];
    float* variances = variances_[index];
    for (size_t k = 0; k < tools_.frame; k++) variances[k] = std::max(variances[k], least);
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
      tools_.toLongSpectrum(scaled_.data(), weights_[first + p]);
    }
  }
}

}  // namespace pwts::echo
