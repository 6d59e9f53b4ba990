#include "echo/delay_finder.h"

namespace pwts::echo {
namespace {

constexpr float kLookSeconds = 0.064f, kWindowSeconds = 0.128f;
constexpr float kLowestHz = 150, kHighestHz = 5000;

// Ends with the last of `size` samples, and has edges of `rise` and `fall` samples.
Floats makeWindow(uint32_t size, uint32_t length, uint32_t rise, uint32_t fall) {
  Floats window(size);
  for (uint32_t i = 0; i < length; i++) {
    const float edge = std::min({(i + 0.5f) / rise, (length - i - 0.5f) / fall, 1.f});
    window[size - length + i] = square(std::sin(kPi / 2 * edge));
  }
  return window;
}
// A peak counts when it is this many times the size of chance, and so many looks have fed it.
constexpr float kClearPeak = 6.5f, kCertainPeak = 10;
constexpr uint32_t kAgreements = 3;

}  // namespace

DelayFinder::DelayFinder(const Toolbox& tools)
    : tools_(tools),
      factor_(std::bit_floor(tools.rate / 7900)),
      rate_(float(tools.rate) / factor_),
      fft_(std::bit_ceil(uint32_t((kMaxDelaySeconds + kWindowSeconds) * rate_)),
           tools.instructionSet),
      lags_(kMaxDelaySeconds * rate_),
      hopsPerLook_(std::lround(kLookSeconds / tools.hopSeconds)),
      lowPass_(16 * ((factor_ + 1) / 2)),
      cross_(fft_.size),
      samples_(fft_.size) {
  const uint32_t size = fft_.size, length = kWindowSeconds * rate_, width = lowPass_.size();
  microphoneWindow_ = makeWindow(size, length, length / 2, length / 4);
  referenceWindow_ = makeWindow(size, lags_ + length, length / 4, length / 16);
  const Floats window = makeWindow(width, width, width / 2, width / 2);
  for (uint32_t i = 0; i < width; i++) {
    const float angle = kPi * (i + 0.5f - width / 2);
    lowPass_[i] = window[i] * std::sin(0.85f * angle / factor_) / angle;
  }
  microphone_ =
      reference_ = {Floats(width + tools.hop), Floats(size), Floats(size), Floats(size / 2)};
}

std::optional<double> DelayFinder::process(const float* microphone, const float* reference) {
  decimate(microphone_, microphone);
  decimate(reference_, reference);
  position_ = (position_ + tools_.hop / factor_) % fft_.size;
  // A look is spread over two hops.
  hops_ = (hops_ + 1) % hopsPerLook_;
  if (hops_ == 0) {
    sounding_ =
        transform(reference_, referenceWindow_) && transform(microphone_, microphoneWindow_);
  } else if (hops_ == 1 && sounding_) {
    correlate();
    return findPeak();
  }
  return {};
}

bool DelayFinder::supports(double delay) const {
  const float* around = &samples_[std::clamp<double>(delay / factor_ - 1.5, 0, lags_)];
  return std::any_of(around, around + 5,
                     [&](float value) { return std::abs(value) > 0.45f * highest_; });
}

void DelayFinder::decimate(Signal& signal, const float* hop) {
  std::copy_n(hop, tools_.hop, slide(signal.input, tools_.hop));
  float* out = &signal.ring[position_];
  for (uint32_t i = 0; i < tools_.hop; i += factor_)
    *out++ = tools_.kernels.dot(&signal.input[i + 1], lowPass_.data(), lowPass_.size());
}

// False if the signal is too quiet to tell anything.
bool DelayFinder::transform(Signal& signal, const Floats& window) {
  const size_t size = fft_.size;
  std::rotate_copy(signal.ring.begin(), signal.ring.begin() + position_, signal.ring.end(),
                   samples_.begin());
  for (size_t i = 0; i < size; i++) samples_[i] *= window[i];
  if (tools_.power(samples_.data(), size) < (&signal == &reference_ ? kQuietPower : kTinyPower))
    return false;
  fft_.forward(samples_.data(), signal.spectrum.data(), &signal.spectrum[size / 2]);
  return true;
}

void DelayFinder::correlate() {
  const size_t bins = fft_.size / 2, first = kLowestHz / rate_ * fft_.size;
  const size_t end = std::min(kHighestHz / rate_, 0.42f) * fft_.size;
  const float *heard = microphone_.spectrum.data(), *played = reference_.spectrum.data();
  const float keep = 0.85f, share = 0.5f;
#pragma GCC ivdep
  for (size_t re = first; re < end; re++) {
    const size_t im = bins + re;
    approach(microphone_.power[re], square(heard[re]) + square(heard[im]), share);
    approach(reference_.power[re], square(played[re]) + square(played[im]), share);
    const float scale = 1 / (std::sqrt(microphone_.power[re] * reference_.power[re]) + kTinyPower);
    cross_[re] = keep * cross_[re] + scale * (heard[re] * played[re] + heard[im] * played[im]);
    cross_[im] = keep * cross_[im] + scale * (heard[im] * played[re] - heard[re] * played[im]);
  }
  fft_.inverse(cross_.data(), &cross_[bins], samples_.data());
}

std::optional<double> DelayFinder::findPeak() {
  const float* values = samples_.data();
  int32_t peak = 1;
  float highest = 0;
  for (uint32_t lag = 1; lag < lags_; lag++) {
    if (std::abs(values[lag]) > highest) highest = std::abs(values[peak = lag]);
  }
  // Where a sound has just begun, only the lags near each other have any correlation by chance.
  const int32_t span = int32_t(0.1f * rate_) & ~15;
  const float around = tools_.power(values + std::max(peak - span / 2, 0), span);
  const float chance = std::max(around, tools_.power(values, lags_ & ~15));
  const float before = values[peak - 1], after = values[peak + 1];
  const float bend = before + after - 2 * values[peak];
  const double lag =
      peak + (bend != 0 ? std::clamp((before - after) / (2 * bend), -0.5f, 0.5f) : 0);
  const bool clear = square(highest) > square(kClearPeak) * chance;
  if (!clear || std::abs(lag - candidate_) >= 1.5) agreements_ = 0;
  // Two voices may agree for a moment, which leaves a peak that only fades.
  const bool fed = clear && highest > 0.95f * highest_;
  agreements_ += fed;
  if (agreements_ <= 1) certain_ = false;
  const bool wasCertain = certain_;
  certain_ |= agreements_ >= kAgreements &&
              (square(highest) > square(kCertainPeak) * chance || agreements_ >= 3 * kAgreements);
  fresh_ = certain_ && !wasCertain;
  candidate_ = lag;
  highest_ = highest;
  if (agreements_ < kAgreements) return {};
  return lag * factor_;
}

}  // namespace pwts::echo
