#pragma once

#include "echo/doubt.h"

namespace pwts::echo {

// Predicts the power of the echo that subtraction leaves in each band, as a weighted sum of clues,
// and tells from the excess over that prediction whether someone near the microphone talks.
class LeakModel {
 public:
  using Powers = Bands::Powers;

  LeakModel(const Layout& layout, const Bands& bands);

  void update(const Observation& now, const Doubt& doubt);

  Powers leak{};
  // How sure a near voice is, from 0 to 1.
  float nearness = 0;
  // The highest gain for any band while only the far end talks.
  float ceiling = 1;

 private:
  // The predicted echo, the filter's own doubt, the echo of all bands, a level that distorts, the
  // reference without the filter's help, and the echo of a while ago.
  enum Clue { kEcho, kUncertainty, kSpread, kOverload, kPlayed, kTail, kClues };

  void gatherClues(const Observation& now);
  void addDoubts(const Observation& now, const Doubt& doubt);
  void detectVoice(const Observation& now);
  void learn(const Observation& now);

  const Layout& layout_;
  const Bands& bands_;
  std::array<Powers, kClues> clues_{}, weights_{};
  Powers learned_{};
  float usualLoudness_ = 0, usualGain_ = 0;
  float evidence_ = 0, holdSeconds_ = 0;
};

}  // namespace pwts::echo
