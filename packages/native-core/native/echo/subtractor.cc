#include "echo/subtractor.h"

namespace pwts::echo {
namespace {

// See the constructor of PathFilter.
constexpr float kSteadyChange = 0.003f, kSteadyNovelty = 0.1f;
constexpr float kQuickChange = 1, kQuickNovelty = 0.3f;
// The share of the highest possible gain that an unknown path is expected to have.
constexpr float kUnknownShare = 0.5f;

}  // namespace

Subtractor::Subtractor(Toolbox& tools, const Reference& reference, const PathGain& gain)
    : echo(tools.frame),
      error(tools.frame),
      tools_(tools),
      reference_(reference),
      steady_(tools, reference, gain, kSteadyChange, kSteadyNovelty),
      quick_(tools, reference, gain, kQuickChange, kQuickNovelty),
      tilt_(tools),
      untilt_(tools),
      tilted_(tools.frame),
      scratch_(tools.hop),
      unknownFor_(0.3f) {}

void Subtractor::process(const float* microphone) {
  const uint32_t hop = tools_.hop;
  tilt_.apply(microphone, slide(tilted_, hop), hop);
  steady_.predict(tilted_.data());
  quick_.predict(tilted_.data());
  overtaken_ = false;
  // A muted microphone says nothing about the path.
  muted_ = tools_.power(microphone, hop) < kTinyPower;
  if (muted_) {
    std::fill_n(slide(echo, hop), hop, 0.f);
    std::fill_n(slide(error, hop), hop, 0.f);
  } else {
    blend(microphone);
  }
  if (muted_ || !reference_.audible()) {
    adapted_ = false;
    return;
  }
  if (unknownFor_ > 0) {
    unknownFor_ -= tools_.hopSeconds;
    steady_.doubt(kUnknownShare);
    quick_.doubt(kUnknownShare);
  }
  adapted_ = reference_.turn() % 2 == 0;
  if (adapted_)
    steady_.adapt();
  else
    quick_.adapt();
  compare();
}

// Mixes both predictions in the proportion that has lately left the least error.
void Subtractor::blend(const float* microphone) {
  const size_t hop = tools_.hop, last = tools_.frame - hop;
  const float *steady = steady_.echo() + last, *quick = quick_.echo() + last;
  float *newEcho = slide(echo, hop), *newError = slide(error, hop);
  for (size_t i = 0; i < hop; i++) newError[i] = tilted_[last + i] - steady[i];
  for (size_t i = 0; i < hop; i++) scratch_[i] = quick[i] - steady[i];
  const float product = tools_.kernels.dot(newError, scratch_.data(), hop) / hop;
  const float norm = tools_.power(scratch_.data(), hop), steadyError = tools_.power(newError, hop);
  const float quickError = std::max(steadyError - 2 * product + norm, 0.f);
  if (reference_.audible()) {
    const float share = tools_.share(0.1f);
    approach(heard_, tools_.power(&tilted_[last], hop), share);
    approach(steadyError_, steadyError, share);
    approach(quickError_, quickError, share);
    approach(lead_, std::log((steadyError + kTinyPower) / (quickError + kTinyPower)), share);
  }
  approach(blendProduct_, product, tools_.share(0.02f));
  approach(blendNorm_, norm, tools_.share(0.02f));
  const float before = blend_;
  blend_ = std::clamp(blendProduct_ / (blendNorm_ + kTinyPower), 0.f, 1.f);
  const float slope = (blend_ - before) / hop;
  for (int32_t i = 0; i < int32_t(hop); i++)
    scratch_[i] = steady[i] + (before + slope * i) * scratch_[i];
  untilt_.undo(scratch_.data(), newEcho, hop);
  for (size_t i = 0; i < hop; i++) newError[i] = microphone[i] - newEcho[i];
}

// A clear winner is copied. A quick filter that only adds sound starts again.
void Subtractor::compare() {
  if (lead_ > 0.4f && quickError_ < 0.7f * steadyError_ &&
      (quickError_ < heard_ || steadyError_ > 4 * heard_)) {
    steady_.copyWeights(quick_);
    steady_.copyVariances(quick_);
    steadyError_ = quickError_;
    lead_ = 0;
    overtaken_ = true;
  } else if (lead_ < -0.7f && steadyError_ < heard_) {
    quick_.copyWeights(steady_);
    quickError_ = steadyError_;
    lead_ = 0;
  } else if (quickError_ > 4 * heard_) {
    quick_.forget();
    quick_.doubt(kUnknownShare);
    quickError_ = heard_;
  }
}

void Subtractor::shift(int32_t frames) {
  steady_.shift(frames);
  quick_.shift(frames);
}

void Subtractor::follow(int32_t frames) {
  quick_.shift(frames);
  unknownFor_ = 0.1f;
}

}  // namespace pwts::echo
