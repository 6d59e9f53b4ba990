#pragma once

#include "echo/bands.h"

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
    // The most that the reference has had at any possible delay.
    const Powers& loudest;
    // The correlation of the error with the predicted echo, from -1 to 1.
    float likeness;
    bool overtaken;
  };

  LeakModel(const Layout& layout, const Bands& bands);

  void update(const Hop& hop);
  // An echo has been found at a new delay, so the filter has yet to learn it.
  void expectChange();

  Powers leak{};
  // From 0 to 1.
  float nearness = 0;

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
  // The power gain that is assumed of an echo that the filter has not had the time to learn.
  float unknownGain_;
  // How much of the error is put down to a path that has changed, from 0 to 1.
  float change_ = 0, likeness_ = 0;
  float evidence_ = 0, holdSeconds_ = 0;
};

}  // namespace pwts::echo
