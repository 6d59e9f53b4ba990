#pragma once

#include "echo/bands.h"

namespace pwts::echo {

// The powers in each band of one microphone's last frame.
struct Observation {
  // The microphone is the sum of the predicted echo and the error, of which part is steady noise.
  Bands::Powers heard, echo, error, noise;
  // The delayed reference, and the most that it has had at any possible delay.
  Bands::Powers played, loudest;
  // The error that the filter expects of itself, and the most gain that the path can have.
  Bands::Powers uncertainty, gain;
};

struct Fit {
  // The correlation of the error with the predicted echo, from -1 to 1.
  float likeness;
  // The factor by which the prediction would have been best.
  float scale;
};

// Knows when the filters cannot be right, because the echo is new to them or has changed. Left-over
// echo would pass for a near voice then.
class Doubt {
 public:
  Doubt(const Layout& layout, const Bands& bands) : layout_(layout), bands_(bands) {}

  // `fit` is how the prediction agreed with the microphone before its level was corrected.
  void update(const Observation& now, Fit fit);
  // The echo's delay has been found, so the filters are about to learn it.
  void located();
  // Whether the filters have learned that there is no echo, as with a headset or muted speakers.
  bool expectsNoEcho() const { return missingFor_ >= kMissingSeconds && untested < 0.01f; }
  // There is an echo after all, so nothing that has been learned holds.
  void appeared();
  // The quick filter has proved the steady one wrong.
  void overtaken() { changed = std::max(changed, 0.1f); }

  // Each is 1 at first and fades. The echo may have any strength; it may come at any delay; its
  // path is not the one that the filters know.
  float untested = 0, lost = 0, changed = 0;
  // Whether the last hop has raised one of them.
  bool raised = false;

 private:
  static constexpr float kMissingSeconds = 0.8f;

  void raise(float& doubt);

  const Layout& layout_;
  const Bands& bands_;
  float heard_ = 0, error_ = 0, likeness_ = 0, scale_ = 1, peak_ = 0, playedPeak_ = 0;
  // The reference's power when `untested` was last raised.
  float tested_ = kQuietPower;
  // The seconds left in which an echo may still be on its way.
  float waiting_ = 0;
  // The seconds for which it still counts that the filters have cancelled well.
  float proven_ = 0;
  // The seconds of reference for which the filters have predicted next to nothing of what is heard.
  float missingFor_ = 0;
};

}  // namespace pwts::echo
