#include "echo/suppressor.h"

namespace pwts::echo {
namespace {

// The leak is an average, which single bins exceed.
constexpr float kLeakExcess = 1.4f;
// Steady noise is lowered by at most 24 dB.
constexpr float kLeastNoiseGain = 0.06f;

}  // namespace

Suppressor::Suppressor(Toolbox& tools, const Bands& bands, bool lowersNoise)
    : doubt(tools, bands),
      model(tools, bands),
      tools_(tools),
      bands_(bands),
      lowersNoise_(lowersNoise),
      noise_(tools),
      overlap_(tools.hop) {
  echo_ = error_ = output_ = Floats(tools.frame);
  const size_t bins = tools.frame / 2;
  heardPower_ = echoPower_ = errorPower_ = recentEcho_ = recentError_ = leak_ = leakShape_ =
      voice_ = clean_ = scratch_ = Floats(bins);
  const Tilt tilt(tools);
  for (size_t k = 0; k < bins; k++)
    scratch_[k] = 0.5f / (tools.frame * tilt.powerGain(kPi * k / bins));
  untilt_ = bands.gather(scratch_.data());
}

void Suppressor::process(const Subtractor& subtractor, const PathGain& gain,
                         const Bands::Powers& played, const Bands::Powers& loudest, float* out) {
  const size_t bins = leak_.size();
  tools_.analyse(subtractor.echo.data(), echo_.data());
  tools_.analyse(subtractor.error.data(), error_.data());
  for (size_t k = 0; k < 2 * bins; k++) output_[k] = echo_[k] + error_[k];
  tools_.kernels.powerOf(heardPower_.data(), output_.data(), bins);
  tools_.kernels.powerOf(echoPower_.data(), echo_.data(), bins);
  tools_.kernels.powerOf(errorPower_.data(), error_.data(), bins);
  const float share = tools_.share(0.02f);
  for (size_t k = 0; k < bins; k++) {
    approach(recentEcho_[k], echoPower_[k], share);
    recentError_[k] = std::max(errorPower_[k], recentError_[k] * (1 - share));
  }
  const Fit fit = measureFit();
  for (size_t k = 0; k < 2 * bins; k++) error_[k] += (1 - fit.scale) * echo_[k];
  tools_.kernels.powerOf(errorPower_.data(), error_.data(), bins);
  if (!subtractor.muted()) {
    noise_.update(errorPower_, leak_, model.nearness == 1);
    observe(subtractor);
    now.played = played;
    now.loudest = loudest;
    now.gain = gain.gains;
    doubt.update(now, fit);
    if (subtractor.overtaken()) doubt.overtaken();
    model.update(now, doubt);
  }
  spreadLeak();
  applyGains();
  tools_.synthesise(output_.data(), overlap_.data(), out);
}

// A limiter or a volume knob changes the echo's level faster than a filter follows. Each bin counts
// by its own error, so that neither a voice nor a few loud bins can agree with the echo by chance.
Fit Suppressor::measureFit() {
  const size_t bins = leak_.size(), count = (4000 * tools_.frame / tools_.rate) & ~15;
  float *sounding = scratch_.data(), *cosines = leakShape_.data();
  float *weights = output_.data(), *products = &output_[bins];
#pragma GCC ivdep
  for (size_t k = 0; k < count; k++) {
    const float echo = echoPower_[k];
    sounding[k] = echo / (echo + 10 * noise_.power[k] + kTinyPower);
    weights[k] = 1 / (recentError_[k] + 0.003f * echo + kTinyPower);
    products[k] = echo_[k] * error_[k] + echo_[bins + k] * error_[bins + k];
    cosines[k] = products[k] / (std::sqrt(echo * errorPower_[k]) + kTinyPower);
  }
  const auto dot = [&](const float* a, const float* b) { return tools_.kernels.dot(a, b, count); };
  const float excess = dot(weights, products) / (dot(weights, echoPower_.data()) + 20);
  return {.likeness = dot(sounding, cosines) / std::max(dot(sounding, sounding), count / 3.f),
          .scale = std::clamp(1 + excess, 0.f, 4.f)};
}

void Suppressor::observe(const Subtractor& subtractor) {
  now.heard = bands_.gather(heardPower_.data());
  now.echo = bands_.gather(echoPower_.data());
  now.error = bands_.gather(errorPower_.data());
  now.noise = bands_.gather(noise_.power.data());
  if (subtractor.adapted()) {
    now.uncertainty = bands_.gather(subtractor.steady().uncertainty(), 2);
    for (size_t b = 0; b < Bands::kMax; b++) now.uncertainty[b] *= untilt_[b];
  } else {
    for (float& power : now.uncertainty) power *= 1 - tools_.share(0.04f);
  }
}

// Within a band, half of the leak has the shape of the predicted echo.
void Suppressor::spreadLeak() {
  Bands::Powers flat = model.leak, shaped = bands_.gather(recentEcho_.data());
  for (size_t b = 0; b < Bands::kMax; b++) {
    flat[b] *= kLeakExcess / 2;
    shaped[b] = flat[b] / (shaped[b] + kTinyPower);
  }
  bands_.spread(flat, leak_.data());
  bands_.spread(shaped, leakShape_.data());
  for (size_t k = 0; k < leak_.size(); k++) leak_[k] += leakShape_[k] * recentEcho_[k];
}

void Suppressor::applyGains() {
  const Mixture mixture{.heard = heardPower_.data(),
                        .error = errorPower_.data(),
                        .leak = leak_.data(),
                        .noise = noise_.power.data(),
                        .withoutLeak = voice_.data(),
                        .withoutNoise = clean_.data(),
                        .leakShare = tools_.share(0.03f),
                        .noiseShare = tools_.share(0.12f),
                        .nearness = model.nearness,
                        .depth = 30,
                        .ceiling = model.ceiling,
                        .leastNoiseGain = lowersNoise_ ? kLeastNoiseGain : 1};
  tools_.kernels.suppress(output_.data(), error_.data(), mixture, leak_.size());
}

}  // namespace pwts::echo
