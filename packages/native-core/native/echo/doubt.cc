#include "echo/doubt.h"

namespace pwts::echo {
namespace {

// An echo may take this long to arrive.
constexpr float kWaitSeconds = 0.55f;
// Filters that take this factor off the microphone's power are trusted for some seconds of echo.
constexpr float kProvingReduction = 8, kProvenSeconds = 5;
// A reference that is this much stronger than any before is a new test.
constexpr float kNewLevel = 30;
// A voice hardly ever correlates this much with the predicted echo.
constexpr float kSuspectLikeness = 0.38f;

}  // namespace

void Doubt::update(const Observation& now, Fit fit) {
  const float played = bands_.ofVoice(now.loudest), predicted = bands_.ofVoice(now.echo);
  const float share = layout_.share(0.03f);
  approach(heard_, bands_.ofVoice(now.heard), share);
  approach(error_, bands_.ofVoice(now.error), share);
  approach(likeness_, fit.likeness, share);
  approach(scale_, fit.scale, share);
  // The faint end of an echo says little about its path.
  peak_ = std::max(predicted, peak_ * (1 - layout_.share(0.5f)));
  const bool predicts = predicted > std::max(3 * bands_.ofVoice(now.noise), 0.01f * peak_);
  playedPeak_ = std::max({played, playedPeak_ * (1 - layout_.share(2)), 100 * kQuietPower});
  raised = false;
  // Once an echo has been missing for long enough, only one that is cancelled again ends that.
  if (predicts && heard_ > 4 * error_)
    missingFor_ = 0;
  else if (predicts && predicted > 0.03f * heard_ && missingFor_ < kMissingSeconds)
    missingFor_ = 0;
  else if (played > 0.03f * playedPeak_)
    missingFor_ = std::min(missingFor_ + layout_.hopSeconds, kMissingSeconds);

  if (heard_ > kProvingReduction * error_) proven_ = kProvenSeconds;
  if (predicts) proven_ -= layout_.hopSeconds;
  // The hiss of an idle line tests nothing about the echo of a voice.
  if (played > kNewLevel * tested_) {
    tested_ = played;
    if (proven_ <= 0) {
      raise(untested);
      waiting_ = kWaitSeconds;
    }
  }
  // The predicted echo does not come, but something as loud does.
  if (predicts && proven_ > 0 && scale_ < 0.65f && likeness_ < -0.25f && error_ > 0.5f * heard_) {
    proven_ = 0;
    raise(lost);
    raise(changed);
    waiting_ = kWaitSeconds;
  }
  // A filter that has never been right has only learned chance, which also leaves its opposite.
  if (predicts && (proven_ > 0 ? std::abs(likeness_) : likeness_) > kSuspectLikeness &&
      std::min(error_, bands_.ofVoice(now.error)) > 0.05f * heard_)
    raise(changed);

  waiting_ = std::max(waiting_ - layout_.hopSeconds, 0.f);
  if (waiting_ == 0) {
    untested *= 1 - layout_.share(0.08f);
    lost *= 1 - layout_.share(0.15f);
  }
  if (predicts) changed *= 1 - layout_.share(0.15f);
}

void Doubt::located() {
  changed = lost = 1;
  waiting_ = 0.1f;
}

void Doubt::appeared() {
  changed = lost = untested = 1;
  missingFor_ = 0;
  waiting_ = 0.7f;
}

void Doubt::raise(float& doubt) {
  raised |= doubt < 0.3f;
  doubt = 1;
}

}  // namespace pwts::echo
