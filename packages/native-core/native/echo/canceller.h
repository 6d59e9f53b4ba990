#pragma once

#include <deque>

#include "echo/conditioning.h"
#include "echo/delay_finder.h"
#include "echo/suppressor.h"

namespace pwts::echo {

struct Options {
  uint32_t microphones, references;
  bool highPass, noiseSuppression, gainControl;
};

// The whole echo canceller, a hop at a time. It delays the reference to meet its echo, subtracts a
// prediction of that echo from each microphone, and suppresses what the prediction has missed.
class Canceller {
 public:
  // The microphones wait for this long, so that even an echo without any delay follows its cause.
  static constexpr uint32_t kWaitFrames = DelayLine::kMinDelay + 16;

  Canceller(const Layout& layout, const Options& options);
  Canceller(const Canceller&) = delete;

  // The samples must be finite. The output is late by a hop and kWaitFrames.
  void process(const float* const* microphones, const float* const* references, float* const* out);

  float delaySeconds() const {
    return found_ ? std::max(delay_ + lead_ - kWaitFrames, 0.) / tools_.rate : 0;
  }
  float driftPpm() const { return tracker_.drift() * 1e6; }
  float reductionDb() const {
    return 10 * std::log10((heard_ + kTinyPower) / (left_ + kTinyPower));
  }

 private:
  // The frames by which the delay keeps away from its limits, so that it can follow a drift.
  static constexpr int32_t kSlack = 8;

  struct Channel {
    Channel(Canceller& owner);

    // The newest hop and kWaitFrames before it.
    Floats samples;
    HighPass highPass;
    PathGain gain;
    Subtractor subtractor;
    Suppressor suppressor;
    float power = 0;
  };

  void measureReference(const float* const* references);
  void findDelay(const float* const* references);
  void moveTo(double echoDelay);
  void shift(int32_t frames);

  const Options options_;
  Toolbox tools_;
  const Bands bands_;
  Reference reference_;
  DelayFinder finder_;
  DriftTracker tracker_;
  GainControl gainControl_;
  std::deque<Channel> channels_;
  // The microphone that guides what all share: the delay and the distortion.
  Channel* guide_;
  Floats mix_, spectrum_, power_;
  std::vector<Floats> undelayed_;
  Bands::Powers played_{}, loudest_{};
  // In frames: the reference's delay, and how much later the echo's peak comes.
  double delay_ = reference_.minDelay + kSlack, lead_ = 0;
  bool found_ = false;
  // Average powers of the input and the output while the reference sounds.
  float heard_ = 0, left_ = 0;
};

}  // namespace pwts::echo
