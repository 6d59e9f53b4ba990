#include "echo/canceller.h"

namespace pwts::echo {
namespace {
// The filter begins this long before the echo's peak, which may not be its first sound.
constexpr float kLeadSeconds = 0.008f;
constexpr float kLeastJumpSeconds = 0.0004f;
}  // namespace

Canceller::Channel::Channel(Canceller& owner)
    : samples(owner.tools_.hop + kWaitFrames),
      highPass(owner.tools_),
      gain(owner.tools_, owner.bands_),
      subtractor(owner.tools_, owner.reference_, gain),
      suppressor(owner.tools_, owner.bands_, owner.options_.noiseSuppression) {}

Canceller::Canceller(const Layout& layout, const Options& options)
    : options_(options),
      tools_(layout),
      bands_(tools_),
      reference_(tools_, options.references),
      finder_(tools_),
      tracker_(tools_),
      gainControl_(tools_),
      mix_(tools_.hop),
      spectrum_(tools_.frame),
      power_(tools_.frame / 2),
      undelayed_(options.references, Floats(tools_.frame)) {
  for (uint32_t m = 0; m < options.microphones; m++) channels_.emplace_back(*this);
  guide_ = &channels_[0];
}

void Canceller::process(const float* const* microphones, const float* const* references,
                        float* const* out) {
  const uint32_t hop = tools_.hop;
  reference_.append(references, delay_);
  measureReference(references);
  float heard = 0, left = 0;
  bool voiced = false;
  for (size_t m = 0; m < channels_.size(); m++) {
    Channel& channel = channels_[m];
    float* newest = slide(channel.samples, hop);
    std::copy_n(microphones[m], hop, newest);
    if (options_.highPass) channel.highPass.apply(newest, hop);
    channel.subtractor.process(channel.samples.data());
    channel.suppressor.process(channel.subtractor, channel.gain, played_, loudest_, out[m]);
    if (channel.suppressor.doubt.raised && !channel.subtractor.muted()) channel.subtractor.hasten();
    if (reference_.audible() && !channel.subtractor.muted())
      channel.gain.update(channel.suppressor.now.heard, played_);
    const float power = tools_.power(newest, hop);
    approach(channel.power, power, tools_.share(1));
    if (channel.power > 4 * guide_->power) guide_ = &channel;
    heard += power;
    left += tools_.power(out[m], hop);
    voiced |= channel.suppressor.model.nearness == 1;
  }
  if (options_.gainControl) gainControl_.apply(out, channels_.size(), voiced);
  if (reference_.audible()) {
    approach(heard_, heard, tools_.share(0.5f));
    approach(left_, left, tools_.share(0.5f));
    guide_->suppressor.report(tracker_);
  }
  // The error of a filter that is still far off would bend the curve astray.
  if (reference_.turn() == 0 && guide_->subtractor.adapted() && guide_->subtractor.cancels())
    reference_.distortion.learn(guide_->subtractor.steady());
  delay_ += tracker_.advance();
  // At either limit of the delay, the filters move instead.
  if (delay_ < reference_.minDelay) shift(kSlack);
  if (delay_ > reference_.maxDelay) shift(-kSlack);
  findDelay(references);
}

void Canceller::measureReference(const float* const* references) {
  const float share = 1.f / options_.references;
  const auto measure = [&](const std::vector<Floats>& frames) {
    clear(power_);
    for (const Floats& frame : frames) {
      tools_.analyse(frame.data(), spectrum_.data());
      for (size_t k = 0, bins = power_.size(); k < bins; k++)
        power_[k] += share * (square(spectrum_[k]) + square(spectrum_[bins + k]));
    }
    return bands_.gather(power_.data());
  };
  played_ = measure(reference_.frames);
  for (Floats& frame : undelayed_) std::copy_n(*references++, tools_.hop, slide(frame, tools_.hop));
  const Bands::Powers newest = measure(undelayed_);
  const float keep = 1 - tools_.share(0.25f);
  for (size_t b = 0; b < Bands::kMax; b++) loudest_[b] = std::max(newest[b], keep * loudest_[b]);
}

void Canceller::findDelay(const float* const* references) {
  clear(mix_);
  for (size_t r = 0; r < options_.references; r++) {
    for (size_t i = 0; i < tools_.hop; i++) mix_[i] += references[r][i];
  }
  const auto found = finder_.process(guide_->samples.data(), mix_.data());
  // Chance must not make a headset pass for a speaker, and an echo that comes back is a new one.
  const bool surprising = guide_->suppressor.doubt.expectsNoEcho();
  if (!found || (surprising && !finder_.certain())) return;
  moveTo(*found);
  if (!surprising || !finder_.fresh()) return;
  for (Channel& channel : channels_) {
    channel.gain.forget();
    channel.subtractor.follow(0);
    channel.suppressor.doubt.appeared();
  }
}

void Canceller::moveTo(double echoDelay) {
  const double best = kLeadSeconds * tools_.rate, lead = echoDelay - delay_;
  const bool moved = std::abs(lead - lead_) > kLeastJumpSeconds * tools_.rate;
  const auto stepFor = [&](double wanted) {
    return std::clamp(echoDelay - wanted, reference_.minDelay + kSlack,
                      reference_.maxDelay - kSlack) -
           delay_;
  };
  if (!found_) {
    found_ = true;
    shift(stepFor(best));
    for (Channel& channel : channels_) {
      if (channel.subtractor.cancels()) continue;
      channel.subtractor.follow(0);
      channel.suppressor.doubt.located();
    }
  } else if (moved && finder_.supports(delay_ + lead_)) {
    // Another reflection or speaker is the loudest now, or the music repeats itself.
    return;
  } else if (!moved || guide_->subtractor.cancels()) {
    // The filters have the echo, which may have come near one of their ends.
    if (moved && (lead < 0 || lead > tools_.partitions * tools_.frame)) return;
    const double step = stepFor(best);
    if (step < -best / 2 || step > 3 * best) shift(step);
  } else {
    const double step = stepFor(lead_);
    delay_ += step;
    reference_.realign(delay_, tracker_.drift());
    tracker_.loosen();
    for (Channel& channel : channels_) {
      channel.subtractor.follow(std::lround(step));
      channel.suppressor.doubt.located();
    }
  }
  lead_ = echoDelay - delay_;
}

// Changes the reference's delay, and moves the filters so that their predictions stay the same.
void Canceller::shift(int32_t frames) {
  delay_ += frames;
  lead_ -= frames;
  reference_.realign(delay_, tracker_.drift());
  for (Channel& channel : channels_) channel.subtractor.shift(frames);
}

}  // namespace pwts::echo
