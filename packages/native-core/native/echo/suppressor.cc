#include "echo/suppressor.h"

namespace pwts::echo {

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
  heardPower_ = echoPower_ = errorPower_ = recentEcho_ = recentError_ = leak_ = voice_ = clean_ =
      scratch_ = Floats(bins);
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
  tools_.kernels.powerOf(echoPower_.data(), echo_.data(), bins);
  tools_.kernels.powerOf(errorPower_.data(), error_.data(), bins);
  for (size_t k = 0; k < output_.size(); k++) output_[k] = echo_[k] + error_[k];
  tools_.kernels.powerOf(heardPower_.data(), output_.data(), bins);
  heard = bands_.gather(heardPower_.data());
  const float share = tools_.share(0.02f);
  for (size_t k = 0; k < bins; k++) {
    approach(recentEcho_[k], echoPower_[k], share);
    recentError_[k] = std::max(errorPower_[k], recentError_[k] * (1 - share));
  }
  if (subtractor.adapted()) {
    uncertainty_ = bands_.gather(subtractor.steady().uncertainty(), 2);
    for (size_t b = 0; b < Bands::kMax; b++) uncertainty_[b] *= untilt_[b];
  } else {
    for (float& power : uncertainty_) power *= 1 - share / 2;
  }
  if (!subtractor.muted()) {
    noise_.update(errorPower_, leak_);
    const auto error = bands_.gather(errorPower_.data()), echo = bands_.gather(echoPower_.data());
    const auto noise = bands_.gather(noise_.power.data());
    doubt.update(heard, error, echo, noise, loudest, measureLikeness());
    if (subtractor.overtaken()) doubt.overtaken();
    model.update({error, noise, echo, played, uncertainty_, loudest, gain.gains, doubt});
  }
  spreadLeak();
  applyGains();
  tools_.synthesise(output_.data(), overlap_.data(), out);
}

// Each bin counts alike, so that the few loudest ones cannot agree by chance.
float Suppressor::measureLikeness() {
  const size_t bins = echoPower_.size(), count = (4000 * tools_.frame / tools_.rate) & ~15;
  float *weights = scratch_.data(), *cosines = output_.data();
#pragma GCC ivdep
  for (size_t k = 0; k < count; k++) {
    weights[k] = echoPower_[k] / (echoPower_[k] + 10 * noise_.power[k] + kTinyPower);
    const float product = echo_[k] * error_[k] + echo_[bins + k] * error_[bins + k];
    cosines[k] = product / (std::sqrt(echoPower_[k] * errorPower_[k]) + kTinyPower);
  }
  return tools_.kernels.dot(weights, cosines, count) /
         std::max(tools_.kernels.dot(weights, weights, count), count / 3.f);
}

// Within a band, part of the leak has the shape of the predicted echo.
void Suppressor::spreadLeak() {
  Bands::Powers flat = model.leak, shaped = bands_.gather(recentEcho_.data());
  for (size_t b = 0; b < Bands::kMax; b++) {
    shaped[b] = 1 * 0.5f * flat[b] / (shaped[b] + kTinyPower);
    flat[b] *= 1 * (1 - 0.5f);
  }
  bands_.spread(flat, leak_.data());
  bands_.spread(shaped, scratch_.data());
  for (size_t k = 0; k < leak_.size(); k++) leak_[k] += scratch_[k] * recentEcho_[k];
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
                        .leastNoiseGain = lowersNoise_ ? 0.08f : 1};
  tools_.kernels.suppress(output_.data(), error_.data(), mixture, leak_.size());
}

}  // namespace pwts::echo
