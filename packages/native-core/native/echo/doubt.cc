#include "echo/doubt.h"

namespace pwts::echo {

void Doubt::update(const Powers& heard, const Powers& error, const Powers& echo,
                   const Powers& noise, const Powers& loudest, float likeness) {
  const float played = bands_.ofVoice(loudest), predicted = bands_.ofVoice(echo);
  const float share = layout_.share(0.03f);
  approach(heard_, bands_.ofVoice(heard), share);
  approach(error_, bands_.ofVoice(error), share);
  approach(likeness_, likeness, share);
  const bool predicts = predicted > 3 * bands_.ofVoice(noise);
  raised = false;

  if (heard_ > 8 * error_) proven_ = 5;
  if (predicts) proven_ -= layout_.hopSeconds;
  // The hiss of an idle line tests nothing about the echo of a voice.
  if (played > 30 * tested_) {
    tested_ = played;
    if (proven_ <= 0) {
      raise(untested);
      waiting_ = 0.55f;
    }
  }
  if (predicts && proven_ > 0 && error_ > 1.3f * heard_) {
    proven_ = 0;
    raise(lost);
    waiting_ = 0.55f;
  }
  if (predicts && std::abs(likeness_) > 0.3f && error_ > 0.05f * heard_) raise(changed);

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

void Doubt::raise(float& doubt) {
  raised |= doubt < 0.3f;
  doubt = 1;
}

}  // namespace pwts::echo
