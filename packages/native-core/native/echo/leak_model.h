#pragma once

#include "echo/doubt.h"

namespace pwts::echo {

// Predicts the power of the echo that subtraction leaves in each band, as a weighted sum of clues,
// and tells from the excess over that prediction whether someone near the microphone talks.
class LeakModel {
 public:
  using Powers = Bands::Powers;

  struct Hop {
    Powers error, noise;
    // The predicted echo, the delayed reference, and the error that the filter expects of itself.
    Powers echo, played, uncertainty;
    // The most that the reference has had at any possible delay, and the most gain of the path.
    const Powers &loudest, &gain;
    const Doubt& doubt;
  };

  LeakModel(const Layout& layout, const Bands& bands);

  void update(const Hop& hop);

  Powers leak{};
  // From 0 to 1.
  float nearness = 0;
  // The highest gain for any band while only the far end talks.
  float ceiling = 1;

 private:
  enum Clue { kEcho, kUncertainty, kSpread, kOverload, kPlayed, kTail, kClues };

  void gatherClues(const Hop& hop);
  void addDoubts(const Hop& hop);
  void detectVoice(const Hop& hop);
  void learn(const Hop& hop);

  const Layout& layout_;
  const Bands& bands_;
  std::array<Powers, kClues> clues_{}, weights_{};
  Powers learned_{};
  float loudestEcho_ = 0;
  float evidence_ = 0, holdSeconds_ = 0;
};

}  // namespace pwts::echo
