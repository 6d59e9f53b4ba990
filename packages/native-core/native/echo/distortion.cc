#include "echo/distortion.h"

#include "echo/path_filter.h"
namespace pwts::echo {
namespace {
// Each term is proportional to this power of the sample's magnitude.
constexpr int kOrders[] = {1, 1, 2, 2, 3, 4};
// The information that holds a weight near 0, and how much of its pull acts in one step.
constexpr double kPrior = 300, kPull = 0.01;
// The information spans many frames, of which each gives only its own gradient.
constexpr double kStride = 2;

}  // namespace

Distortion::Distortion(Toolbox& tools)
    : tools_(tools),
      terms_(kTerms, tools.frame),
      echoes_(kTerms, 2 * tools.frame),
      error_(2 * tools.frame),
      scales_(tools.frame) {
  for (size_t t = 0; t < kTerms; t++) histories_.emplace_back(tools, (tools.partitions + 1) / 2);
}

void Distortion::apply(float* const* hops, uint32_t channels, uint32_t turn) {
  const size_t hop = tools_.hop;
  const float share = 1.f / channels, reach = reach_;
  const auto weights = weights_;
  float* means[kTerms];
  for (size_t t = 0; t < kTerms; t++) std::fill_n(means[t] = terms_[t] + turn * hop, hop, 0.f);
  for (size_t c = 0; c < channels; c++) {
    float* samples = hops[c];
    // The bits of magnitudes have the order of their values, and integers vectorise.
    int32_t peak = 0;
#pragma GCC ivdep
    for (size_t i = 0; i < hop; i++) {
      float sample = samples[i];
      const union {
        float value;
        int32_t bits;
      } magnitude{std::abs(sample)};
      peak = std::max(peak, magnitude.bits);
      const float size = std::min(magnitude.value, reach), x = std::copysign(size, sample);
      const float terms[kTerms] = {sample, size, x * size, x * x, x * x * x, x * x * x * size};
      for (size_t t = 0; t < kTerms; t++) {
        means[t][i] += share * terms[t];
        sample += weights[t] * terms[t];
      }
      samples[i] = sample;
    }
    const union {
      int32_t bits;
      float value;
    } highest{peak};
    peak_ = std::max(peak_, highest.value);
  }
  if (turn + 1 < kHopsPerFrame) return;
  for (size_t t = 0; t < kTerms; t++) histories_[t].append(terms_[t], tools_.frame);
}

void Distortion::learn(const PathFilter& filter) {
  const size_t bins = tools_.frame;
  const float* expected = filter.errorPower();
  const size_t used = std::min<size_t>(bins, 2 * 7000 * bins / tools_.rate);
  for (size_t k = 0; k < used; k++) scales_[k] = 1 / std::sqrt(expected[k] + kTinyPower);
  const auto whiten = [&](float* spectrum) {
    for (float* half : {spectrum, spectrum + bins})
      for (size_t k = 0; k < bins; k++) half[k] *= scales_[k];
  };
  std::copy_n(filter.errorSpectrum(), 2 * bins, error_.data());
  whiten(error_.data());
  Row gradient;
  for (size_t t = 0; t < kTerms; t++) {
    float* echo = echoes_[t];
    std::fill_n(echo, 2 * bins, 0.f);
    for (uint32_t p = 0; p < (tools_.partitions + 1) / 2; p++)
      tools_.kernels.addProduct(echo, filter.weights(p), histories_[t][p], bins, tools_.binsOf(p));
    tools_.toPaddedSpectrum(tools_.fromLongSpectrum(echo) + bins, echo);
    whiten(echo);
    gradient[t] = tools_.kernels.dot(echo, error_.data(), 2 * bins);
    for (size_t u = 0; u <= t; u++) {
      information_[t][u] *= 1 - kHopsPerFrame * tools_.share(1);
      information_[t][u] += tools_.kernels.dot(echo, echoes_[u], 2 * bins);
    }
  }
  if (peak_ > 0) solve(gradient);
  approach(reach_, peak_, 0.3f);
  peak_ *= 1 - kHopsPerFrame * tools_.share(60);
}

// A step of Gauss and Newton, by elimination. A prior holds each weight near 0.
void Distortion::solve(const Row& gradient) {
  std::array<Row, kTerms> matrix;
  Row step = gradient;
  for (size_t t = 0; t < kTerms; t++) {
    for (size_t u = 0; u <= t; u++) matrix[t][u] = matrix[u][t] = information_[t][u];
    const double prior = kPrior * __builtin_powi(peak_, 2 * (kOrders[t] - 1));
    matrix[t][t] = matrix[t][t] * (1 + 1e-4) + prior;
    step[t] -= kPull * prior * weights_[t];
  }
  for (size_t t = 0; t < kTerms; t++) {
    if (!(matrix[t][t] > 0)) return;
    for (size_t u = 0; u < kTerms; u++) {
      if (u == t) continue;
      const double factor = matrix[u][t] / matrix[t][t];
      for (size_t v = t; v < kTerms; v++) matrix[u][v] -= factor * matrix[t][v];
      step[u] -= factor * step[t];
    }
  }
  for (size_t t = 0; t < kTerms; t++) {
    const double limit = 8 / __builtin_powi(peak_, kOrders[t] - 1);
    weights_[t] = std::clamp(weights_[t] + kStride * step[t] / matrix[t][t], -limit, limit);
  }
}

}  // namespace pwts::echo
