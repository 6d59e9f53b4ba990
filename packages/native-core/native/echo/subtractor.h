#pragma once

#include "echo/path_filter.h"

namespace pwts::echo {

// Subtracts the predicted echo from one microphone. A steady filter is exact and hardly disturbed
// by a near voice. A quick one follows a path that changes. The one that does worse takes from the
// other.
class Subtractor {
 public:
  Subtractor(Toolbox& tools, const Reference& reference, const PathGain& gain);

  // Takes a hop, and renews `echo` and `error`.
  void process(const float* microphone);
  // The reference's delay has grown by `frames`, and the echo's has not.
  void shift(int32_t frames);
  // The echo has moved to another delay, and the reference's delay has grown by `frames` to keep
  // its distance. The path may be the one from before, or may be new.
  void follow(int32_t frames);

  // The path seems to have changed.
  void hasten() { quick_.doubt(0.3f); }

  const PathFilter& steady() const { return steady_; }
  bool muted() const { return muted_; }
  // Whether the steady filter has learned from this hop.
  bool adapted() const { return adapted_; }
  // Whether the prediction has lately explained most of the microphone's sound.
  bool cancels() const { return heard_ > 4 * steadyError_; }
  // Whether the quick filter has just proved the steady one wrong.
  bool overtaken() const { return overtaken_; }

  // The last frame of the prediction, and of what it leaves of the microphone's sound.
  Floats echo, error;

 private:
  void compare();
  void blend(const float* microphone);

  Toolbox& tools_;
  const Reference& reference_;
  PathFilter steady_, quick_;
  Tilt tilt_, untilt_;
  Floats tilted_, scratch_;
  // Recent powers of the microphone and of each filter's error.
  float heard_ = 0, steadyError_ = 0, quickError_ = 0;
  // The average logarithm of the steady filter's error over the quick one's.
  float lead_ = 0;
  float blend_ = 0, blendProduct_ = 0, blendNorm_ = 0;
  // The seconds of sound for which the path still counts as unknown.
  float unknownFor_;
  bool muted_ = false, adapted_ = false, overtaken_ = false;
};

}  // namespace pwts::echo
