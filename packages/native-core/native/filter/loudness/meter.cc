#include <algorithm>
#include <optional>

#include "filter/loudness/gated_blocks.h"
#include "filter/loudness/peaks.h"
#include "filter/loudness/weighted_power.h"

namespace pwts::loudness {
namespace {

using namespace filter;

constexpr struct {
  const char* name;
  double weight;
} kPositions[] = {{"FL", 1},    {"FR", 1},    {"FC", 1},       {"UNUSED", 0},
                  {"SL", 1.41}, {"SR", 1.41}, {"DUAL MONO", 2}};
constexpr uint32_t kInputs = std::size(kPositions);
enum { kMomentary = 2 * kInputs, kShortTerm, kGlobal, kWindow, kRange, kPeak, kTruePeak };
// In steps of 100 ms.
constexpr uint32_t kMomentarySteps = 4, kShortTermSteps = 30, kStepsPerSecond = 10;

// Measures programmes. Stock takes each channel for a programme of its own, and gives their mean.
// With `sumChannels`, all channels are one programme, as in the standard.
class Meter : public Filter {
 public:
  explicit Meter(const Settings& settings)
      : rate_(settings.rate()),
        stepFrames_(WeightedPower::stepFrames(rate_)),
        windowFrames_(milliseconds(settings["window"].number(0, 30, 0)) * rate_ / 1000),
        historyMs_(std::max<uint64_t>(milliseconds(settings["history"].number(0, 3600, 10)), 3000)),
        histogram_(settings["histogram"].flag()),
        sumsChannels_(settings["sumChannels"].flag()) {
    for (const auto& [name, weight] : kPositions)
      ports.push_back(audioInput(std::string("In ") + name));
    for (const auto& [name, weight] : kPositions)
      ports.push_back(audioOutput(std::string("Out ") + name));
    for (const char* name : {"Momentary LUFS", "Shortterm LUFS", "Global LUFS", "Window LUFS",
                             "Range LU", "Peak", "True Peak"})
      ports.push_back(controlOutput(name));
    takesNull = true;
  }

  void prepare(float* const* data) override {
    const uint32_t longest = std::max(windowFrames_, kShortTermSteps * stepFrames_);
    channels_.reserve(kInputs);
    for (uint32_t port = 0; port < kInputs; port++) {
      if (!data[port]) continue;
      Channel& channel = channels_.emplace_back(Channel{port, {rate_, longest}, nullptr});
      // Stock's peaks are those of FL alone.
      if (sumsChannels_ || port == 0 || !data[0]) channel.peaks = std::make_unique<Peaks>(rate_);
    }
    programmes_ = sumsChannels_ ? 1 : channels_.size();
    momentary_.emplace(programmes_, historyMs_ / 100, histogram_);
    // There is a short-term block each second, but stock keeps one for every 3 s of history.
    shortTerm_.emplace(programmes_, historyMs_ / (sumsChannels_ ? 1000 : 3000), histogram_);
  }

  void run(float* const* data, uint32_t frames) override {
    for (uint32_t port = 0; port < kInputs; port++) {
      float* const out = data[kInputs + port];
      if (out && data[port]) std::copy_n(data[port], frames, out);
      if (out && !data[port]) std::fill_n(out, frames, 0.f);
    }
    for (uint32_t done = 0; done < frames;) {
      const uint32_t count = std::min<uint32_t>(frames - done, stepFrames_ - seen_ % stepFrames_);
      for (Channel& channel : channels_) channel.power.add(data[channel.port] + done, count);
      done += count;
      if ((seen_ += count) % stepFrames_ == 0) endStep(seen_ / stepFrames_);
    }
    *data[kMomentary] = loudnessOver(kMomentarySteps * stepFrames_);
    *data[kShortTerm] = loudnessOver(kShortTermSteps * stepFrames_);
    *data[kWindow] = loudnessOver(windowFrames_);
    *data[kGlobal] = global_;
    *data[kRange] = range_;
    float peak = 0, truePeak = 0;
    for (const auto& [port, power, peaks] : channels_) {
      if (!peaks) continue;
      peaks->add(data[port], frames);
      peak = std::max(peak, peaks->ofSamples);
      truePeak = std::max(truePeak, peaks->ofWave);
    }
    *data[kPeak] = peak;
    *data[kTruePeak] = truePeak;
  }

  void reset() override {
    for (Channel& channel : channels_) {
      channel.power.reset();
      if (channel.peaks) channel.peaks->reset();
    }
    momentary_->reset();
    shortTerm_->reset();
    seen_ = range_ = 0;
    global_ = -INFINITY;
  }

 private:
  struct Channel {
    uint32_t port;
    WeightedPower power;
    std::unique_ptr<Peaks> peaks;
  };

  // In single precision, which decides stock's rounding.
  static uint64_t milliseconds(float seconds) { return seconds * 1000; }

  double powerOf(uint32_t programme, uint32_t frames) const {
    if (!sumsChannels_) return channels_[programme].power.over(frames);
    double sum = 0;
    for (const Channel& channel : channels_)
      sum += kPositions[channel.port].weight * channel.power.over(frames);
    return sum;
  }

  float loudnessOver(uint32_t frames) const {
    double sum = 0;
    for (uint32_t p = 0; p < programmes_; p++) sum += toLufs(powerOf(p, frames));
    return programmes_ > 0 && std::isfinite(sum) ? sum / programmes_ : -INFINITY;
  }

  void endStep(uint64_t steps) {
    if (steps < kMomentarySteps) return;
    for (uint32_t p = 0; p < programmes_; p++)
      momentary_->add(p, powerOf(p, kMomentarySteps * stepFrames_));
    global_ = momentary_->integrated();
    if (steps < kShortTermSteps || steps % kStepsPerSecond != 0) return;
    for (uint32_t p = 0; p < programmes_; p++)
      shortTerm_->add(p, powerOf(p, kShortTermSteps * stepFrames_));
    range_ = shortTerm_->range();
  }

  const uint32_t rate_, stepFrames_, windowFrames_, historyMs_;
  const bool histogram_, sumsChannels_;
  std::vector<Channel> channels_;
  uint32_t programmes_ = 0;
  std::optional<GatedBlocks> momentary_, shortTerm_;
  uint64_t seen_ = 0;
  float global_ = -INFINITY, range_ = 0;
};

const Kind kMeter("ebur128", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Meter>(settings);
});

}  // namespace
}  // namespace pwts::loudness
