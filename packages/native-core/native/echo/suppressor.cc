#include "echo/suppressor.h"

namespace pwts::echo {

Suppressor::Suppressor(Toolbox& tools, const Bands& bands, bool lowersNoise)
    : model(tools, bands),
      tools_(tools),
      bands_(bands),
      lowersNoise_(lowersNoise),
      noise_(tools),
      overlap_(tools.hop) {
  echo_ = error_ = output_ = Floats(tools.frame);
  const size_t bins = tools.frame / 2;
  echoPower_ = errorPower_ = recentEcho_ = recentError_ = leak_ = voice_ = clean_ = scratch_ =
      Floats(bins);
  const Tilt tilt(tools);
  for (size_t k = 0; k < bins; k++)
    scratch_[k] = 0.5f / (tools.frame * tilt.powerGain(kPi * k / bins));
  untilt_ = bands.gather(scratch_.data());
}

void Suppressor::process(const Subtractor& subtractor, const Bands::Powers& played,
                         const Bands::Powers& loudest, float* out) {
  tools_.analyse(subtractor.echo.data(), echo_.data());
  tools_.analyse(subtractor.error.data(), error_.data());
  powerOf(echo_, echoPower_);
  powerOf(error_, errorPower_);
  const float share = tools_.share(0.02f);
  for (size_t k = 0; k < echoPower_.size(); k++) {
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
    model.update({bands_.gather(errorPower_.data()), bands_.gather(noise_.power.data()),
                  bands_.gather(echoPower_.data()), played, uncertainty_, loudest,
                  measureLikeness(), subtractor.overtaken()});
  }
  spreadLeak();
  applyGains();
  tools_.synthesise(output_.data(), overlap_.data(), out);
}

// Each bin counts alike, so that the few loudest ones cannot agree by chance.
float Suppressor::measureLikeness() {
  const size_t bins = echoPower_.size(),
               count = std::min<size_t>(bins, 4000 * tools_.frame / tools_.rate);
  float sum = 0, weights = 1;
  for (size_t k = 2; k < count; k++) {
    const float weight = echoPower_[k] / (echoPower_[k] + 10 * noise_.power[k] + kTinyPower);
    const float product = echo_[k] * error_[k] + echo_[bins + k] * error_[bins + k];
    sum += weight * product / (std::sqrt(echoPower_[k] * errorPower_[k]) + kTinyPower);
    weights += weight;
  }
  return sum / std::max(weights, count / 3.f);
}

// Within a band, part of the leak has the shape of the predicted echo.
void Suppressor::spreadLeak() {
  Bands::Powers flat = model.leak, shaped = bands_.gather(recentEcho_.data());
  for (size_t b = 0; b < Bands::kMax; b++) {
    shaped[b] = 0.5f * flat[b] / (shaped[b] + kTinyPower);
    flat[b] *= 1 - 0.5f;
  }
  bands_.spread(flat, leak_.data());
  bands_.spread(shaped, scratch_.data());
  for (size_t k = 0; k < leak_.size(); k++) leak_[k] += scratch_[k] * recentEcho_[k];
}

// Wiener gains. The power to keep is judged by what was kept of the last hop, which avoids chirps.
void Suppressor::applyGains() {
  const size_t bins = leak_.size();
  const float nearness = model.nearness, noiseGain = lowersNoise_ ? 0.1f : 1;
  const float fresh = tools_.share(0.03f), freshNoise = tools_.share(0.12f);
  const float over = 1, deep = 30;
#pragma GCC ivdep
  for (size_t k = 0; k < bins; k++) {
    const float heard = errorPower_[k], noise = noise_.power[k] + kTinyPower,
                leak = over * leak_[k];
    const float voice = voice_[k] + fresh * (std::max(heard - leak, 0.f) - voice_[k]) + kTinyPower;
    const float wiener = voice / (voice + leak);
    voice_[k] = wiener * wiener * heard;
    const float gate = nearness + (1 - nearness) * noise / (noise + deep * leak);
    const float clean = clean_[k] + freshNoise * (std::max(heard - noise, 0.f) - clean_[k]);
    const float denoise = clean / (clean + noise);
    clean_[k] = denoise * denoise * heard;
    // A wrong prediction must not add sound that the microphone never had.
    const float microphone =
        square(error_[k] + echo_[k]) + square(error_[bins + k] + echo_[bins + k]);
    const float limit = std::sqrt(std::min(4 * microphone / (heard + kTinyPower), 1.f));
    const float gain = std::min(wiener * gate, limit) * std::max(denoise, noiseGain);
    output_[k] = gain * error_[k];
    output_[bins + k] = gain * error_[bins + k];
  }
}

}  // namespace pwts::echo
