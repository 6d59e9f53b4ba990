#include "echo/leak_model.h"

namespace pwts::echo {
namespace {

struct Range {
  float least, first, most;
};
// Of each clue's weight, in the order of `Clue`.
constexpr Range kRanges[] = {{1e-4f, 0.03f, 30}, {0.02f, 0.5f, 4},   {1e-6f, 3e-3f, 10},
                             {1e-5f, 1e-2f, 10}, {1e-5f, 0.03f, 30}, {1e-5f, 3e-3f, 0.5f}};

// An echo that nothing is known about may be this much stronger than the reference.
constexpr float kUntestedGain = 4;
// A band speaks for a voice when its error is this far above the leak and the noise.
constexpr float kLeakMargin = 7, kNoiseMargin = 4;
// Evidence is the mean logarithm of that excess, to which one band can add only so much.
constexpr float kEvidenceToOpen = 0.25f, kEvidenceToStay = 0.16f, kMostOfBand = 3;
// Each second of evidence earns `kHoldGrowth` seconds of being held open.
constexpr float kHoldGrowth = 8, kMaxHoldSeconds = 0.3f, kFullyOpenSeconds = 0.03f;

}  // namespace

LeakModel::LeakModel(const Layout& layout, const Bands& bands) : layout_(layout), bands_(bands) {
  for (size_t c = 0; c < kClues; c++) weights_[c].fill(kRanges[c].first);
}

void LeakModel::update(const Observation& now, const Doubt& doubt) {
  gatherClues(now);
  learned_ = {};
  for (size_t c = 0; c < kClues; c++) {
    for (size_t b = 0; b < Bands::kMax; b++) learned_[b] += weights_[c][b] * clues_[c][b];
  }
  leak = learned_;
  addDoubts(now, doubt);
  // What has just passed for the start of a voice was echo.
  if (doubt.raised && holdSeconds_ < 1) holdSeconds_ = std::min(holdSeconds_, 0.01f);
  detectVoice(now);
  learn(now);
}

void LeakModel::gatherClues(const Observation& now) {
  // Distortion spreads over all bands. It grows faster than the sound that causes it, which may be
  // bass that is never heard itself, so the most comes with a level that the weights have not seen.
  const float total = bands_.total(now.echo), loudness = bands_.total(now.played);
  approach(usualLoudness_, loudness, layout_.share(loudness > usualLoudness_ ? 0.3f : 20));
  approach(usualGain_, total / (loudness + usualLoudness_ + kTinyPower),
           loudness > 0.03f * usualLoudness_ ? layout_.share(1) : 0);
  const float overload =
      usualGain_ * loudness * std::min(loudness / (usualLoudness_ + kTinyPower), 10.f);
  const float quick = 1 - layout_.share(0.02f), room = 1 - layout_.share(0.04f);
  const float tail = layout_.share(0.15f);
  for (size_t b = 0; b < Bands::kMax; b++) {
    clues_[kEcho][b] = std::max(now.echo[b], quick * clues_[kEcho][b]);
    clues_[kUncertainty][b] = now.uncertainty[b];
    clues_[kSpread][b] = std::max(total, quick * clues_[kSpread][b]);
    clues_[kOverload][b] = std::max(overload, room * clues_[kOverload][b]);
    clues_[kPlayed][b] = std::max(now.gain[b] * now.played[b], room * clues_[kPlayed][b]);
    approach(clues_[kTail][b], now.echo[b], tail);
  }
}

void LeakModel::addDoubts(const Observation& now, const Doubt& doubt) {
  const float distortion = 0.01f * bands_.ofVoice(now.loudest) / bands_.endOfVoice;
  for (size_t b = 0; b < Bands::kMax; b++) {
    leak[b] += kUntestedGain * doubt.untested * (now.loudest[b] + distortion);
    leak[b] += doubt.lost * now.gain[b] * now.loudest[b];
    leak[b] += doubt.changed * (clues_[kEcho][b] + clues_[kTail][b]);
  }
}

void LeakModel::detectVoice(const Observation& now) {
  // However well the filter has done, a loud echo may leave some of itself at any time.
  const float caution = holdSeconds_ > 0.05f ? 0.003f : 0.02f;
  float excess = 0, leaked = 0, noise = kTinyPower;
  for (size_t b = bands_.firstOfVoice; b < bands_.endOfVoice; b++) {
    const float mishap = caution * (clues_[kEcho][b] + 0.1f * clues_[kSpread][b]);
    const float ratio = std::min(now.error[b], 2 * now.heard[b]) /
                        (kLeakMargin * leak[b] + mishap + kNoiseMargin * now.noise[b] + kTinyPower);
    if (ratio > 1) excess += std::min(std::log(ratio), kMostOfBand);
    leaked += leak[b];
    noise += now.noise[b];
  }
  // It rises slowly, to cover the pauses between words.
  ceiling =
      std::min(noise / (noise + 3 * leaked), std::max(ceiling, 0.01f) * (1 + layout_.share(0.22f)));
  approach(evidence_, excess / (bands_.endOfVoice - bands_.firstOfVoice), layout_.share(0.01f));
  // A voice that has just been heard needs less proof, and is given the time to fade.
  if (evidence_ > (holdSeconds_ > 0 ? kEvidenceToStay : kEvidenceToOpen))
    holdSeconds_ = std::min(holdSeconds_ + kHoldGrowth * layout_.hopSeconds, kMaxHoldSeconds);
  else
    holdSeconds_ = std::max(holdSeconds_ - layout_.hopSeconds, 0.f);
  // A little proof lets a little through.
  const float wanted = std::min(holdSeconds_ / kFullyOpenSeconds, 1.f);
  nearness = std::max(wanted * wanted, nearness * (1 - layout_.share(0.01f)));
}

// Each weight moves by its clue's share of the prediction. A voice can only add to the error, so a
// prediction that was too high is always believed, and one that was too low only in its absence.
void LeakModel::learn(const Observation& now) {
  const float fall = layout_.share(0.25f);
  const float rise = fall * (holdSeconds_ > 0 ? 0.03f : 1);
  Powers steps;
  for (size_t b = 0; b < Bands::kMax; b++) {
    const float inverse = 1 / (learned_[b] + now.noise[b] + kTinyPower);
    const float miss = std::min(now.error[b] * inverse - 1, 6.f);
    steps[b] = inverse * miss * (miss > 0 ? rise : fall * (holdSeconds_ > 0 ? 0.3f : 1));
  }
  for (size_t c = 0; c < kClues; c++) {
    for (size_t b = 0; b < Bands::kMax; b++) {
      float& weight = weights_[c][b];
      weight = std::clamp(weight * (1 + steps[b] * weight * clues_[c][b]), kRanges[c].least,
                          kRanges[c].most);
    }
  }
}

}  // namespace pwts::echo
