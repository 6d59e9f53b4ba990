#include "echo/reference.h"

namespace pwts::echo {

Reference::Reference(Toolbox& tools, uint32_t channels)
    : maxDelay(kMaxDelaySeconds * tools.rate),
      distortion(tools),
      frames(channels, Floats(tools.frame)),
      tools_(tools),
      hops_((tools.partitions + 2) * kHopsPerFrame),
      line_(tools, channels, maxDelay + hops_ * tools.hop),
      delayed_(channels, tools.hop),
      mean_(tools.hop) {
  for (uint32_t c = 0; c < channels; c++)
    parts.emplace_back(tools, (tools.partitions - 1) * kHopsPerFrame + 1);
}

void Reference::append(const float* const* hops, double delay) {
  line_.write(hops);
  advance(std::clamp(delay, minDelay, maxDelay));
}

void Reference::realign(double delay, double drift) {
  for (uint32_t age = hops_; age-- > 0;) {
    const double past = age * tools_.hop;
    advance(std::clamp(delay - drift * past, minDelay, maxDelay) + past);
  }
}

void Reference::advance(double delay) {
  const size_t hop = tools_.hop, channels = parts.size();
  line_.read(delay, delayed_);
  distortion.apply(delayed_, channels, turn_);
  turn_ = (turn_ + 1) % kHopsPerFrame;
  clear(mean_);
  quietHops_ = std::min(quietHops_ + 1, hops_);
  const float share = 1.f / channels;
  for (size_t c = 0; c < channels; c++) {
    const float* samples = delayed_[c];
    std::copy_n(samples, hop, slide(frames[c], hop));
    if (tools_.power(samples, hop) > kQuietPower) quietHops_ = 0;
    for (size_t i = 0; i < hop; i++) mean_[i] += share * samples[i];
  }
  parts[0].append(mean_.data(), hop);
  for (size_t c = 1; c < channels; c++) {
    float* samples = delayed_[c];
    for (size_t i = 0; i < hop; i++) samples[i] -= mean_[i];
    parts[c].append(samples, hop);
  }
}

}  // namespace pwts::echo
