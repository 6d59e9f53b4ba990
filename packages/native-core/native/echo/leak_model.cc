#include "echo/leak_model.h"

namespace pwts::echo {
namespace {

struct Range {
  float least, first, most;
};
// Of each clue's weight.
const Range kRanges[] = {{1e-4f, 0.03f, 30}, {0.02f, 0.5f, 4},     {1e-6f, 3e-3f, 10},
                         {1e-6f, 3e-3f, 1},  {1e-7f, 1e-3f, 1000}, {1e-5f, 3e-3f, 0.5f}};

}  // namespace

LeakModel::LeakModel(const Layout& layout, const Bands& bands) : layout_(layout), bands_(bands) {
  for (size_t c = 0; c < kClues; c++) weights_[c].fill(kRanges[c].first);
}

void LeakModel::update(const Hop& hop) {
  gatherClues(hop);
  learned_ = {};
  for (size_t c = 0; c < kClues; c++) {
    for (size_t b = 0; b < Bands::kMax; b++) learned_[b] += weights_[c][b] * clues_[c][b];
  }
  leak = learned_;
  addDoubts(hop);
  detectVoice(hop);
  learn(hop);
}

void LeakModel::gatherClues(const Hop& hop) {
  float total = 0;
  for (size_t b = 0; b < bands_.count; b++) total += hop.echo[b] * bands_.width(b);
  total *= layout_.rate / 8000.f / layout_.frame;
  loudestEcho_ = std::max(total, loudestEcho_ * (1 - layout_.share(20)));
  const float overload = total * total / (loudestEcho_ + kTinyPower);
  const float quick = 1 - layout_.share(0.02f), room = 1 - layout_.share(0.04f);
  const float tail = layout_.share(0.15f);
  for (size_t b = 0; b < Bands::kMax; b++) {
    clues_[kEcho][b] = std::max(hop.echo[b], quick * clues_[kEcho][b]);
    clues_[kUncertainty][b] = hop.uncertainty[b];
    clues_[kSpread][b] = std::max(total, quick * clues_[kSpread][b]);
    clues_[kOverload][b] = std::max(overload, room * clues_[kOverload][b]);
    clues_[kPlayed][b] = std::max(hop.played[b], room * clues_[kPlayed][b]);
    approach(clues_[kTail][b], hop.echo[b], tail);
  }
}

void LeakModel::addDoubts(const Hop& hop) {
  const Doubt& doubt = hop.doubt;
  const float distortion = 0.01f * bands_.ofVoice(hop.loudest) / bands_.endOfVoice;
  for (size_t b = 0; b < Bands::kMax; b++) {
    leak[b] += 4 * doubt.untested * (hop.loudest[b] + distortion);
    leak[b] += 1 * doubt.lost * hop.gain[b] * hop.loudest[b];
    leak[b] += 2 * doubt.changed * (clues_[kEcho][b] + clues_[kTail][b]);
  }
}

void LeakModel::detectVoice(const Hop& hop) {
  float excess = 0, leaked = 0, noise = kTinyPower;
  for (size_t b = bands_.firstOfVoice; b < bands_.endOfVoice; b++) {
    const float ratio = hop.error[b] / (4 * leak[b] + 3 * hop.noise[b] + kTinyPower);
    if (ratio > 1) excess += std::min(std::log(ratio), 3.f);
    leaked += leak[b];
    noise += hop.noise[b];
  }
  ceiling = noise / (noise + 1 * leaked);
  approach(evidence_, excess / (bands_.endOfVoice - bands_.firstOfVoice), layout_.share(0.01f));
  if (hop.doubt.raised) holdSeconds_ = std::min(holdSeconds_, 0.01f);
  // A voice that has just been heard needs less proof, and is given the time to fade.
  if (evidence_ > (holdSeconds_ > 0 ? 0.12f : 0.25f))
    holdSeconds_ = std::min(holdSeconds_ + 8 * layout_.hopSeconds, 0.4f);
  else
    holdSeconds_ = std::max(holdSeconds_ - layout_.hopSeconds, 0.f);
  // A little proof lets a little through.
  const float wanted = std::min(holdSeconds_ / 0.03f, 1.f);
  nearness = std::max(wanted * wanted, nearness * (1 - layout_.share(0.01f)));
}

// Each weight moves by its clue's share of the prediction. A voice can only add to the error, so a
// prediction that was too high is always believed, and one that was too low only in its absence.
void LeakModel::learn(const Hop& hop) {
  const float fall = layout_.share(0.25f);
  const float rise = fall * (holdSeconds_ > 0 ? 0.03f : 1);
  Powers steps;
  for (size_t b = 0; b < Bands::kMax; b++) {
    const float inverse = 1 / (learned_[b] + hop.noise[b] + kTinyPower);
    const float miss = std::min(hop.error[b] * inverse - 1, 6.f);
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
