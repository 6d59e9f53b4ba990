#include <utility>

#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

constexpr uint32_t kMostFrames = 1 << 25;
// Feedback above 1 grows to here and no further, so that it dies away soon once it is lowered.
constexpr float kLoudestEcho = 1e6;

// When its time changes, a delay fades from the old tap to the new one. A gliding tap would chirp.
// A change that a link makes by itself jumps, as in stock.
class Delay : public Filter {
 public:
  explicit Delay(const Settings& settings) : rate_(settings.rate()), fade_(rate_) {
    const float seconds = settings["maxDelay"].number(0, double{kMostFrames} / rate_, 1);
    // Stock's line has this length, and that decides where a time that is too long is cut.
    longest_ = std::max(64u, (toFrames(seconds, rate_) + 63) / 64 * 64) - 1;
    line_.resize(longest_ + kMaxFrames);
    ports = {audioOutput("Out"),
             audioInput("In"),
             controlInput("Delay (s)", 0, 0, 100),
             controlOutput("latency"),
             controlInput("Feedback", 0, -10, 10),
             controlInput("Feedforward", 0, -10, 10)};
    ports[kTime].jumps = true;
    ports[kLatency].reportsLatency = true;
    ports[kLatency].initial = static_cast<float>(settings["latency"].number(0, 1e6, 0)) * rate_;
    glideFrames = 1;
  }

  void run(float* const* data, uint32_t frames) override {
    const uint32_t wanted = toFrames(*data[kTime], rate_, longest_);
    if (!std::exchange(hasRun_, true) || (followsLinks && !owesFade_)) tap_ = wanted;
    if (wanted != tap_ && fade_.framesLeft() == 0) {
      fadingTap_ = std::exchange(tap_, wanted);
      fade_.start();
    }
    owesFade_ = wanted != tap_;
    const float feedback = *data[kFeedback], feedforward = *data[kFeedforward];
    const float* in = data[kIn];
    float* out = data[kOut];
    uint32_t done = 0;
    for (; done < frames && fade_.framesLeft() > 0; done++)
      out[done] = fadeOneFrame(in[done], feedback, feedforward);
    while (done < frames) {
      // Neither end wraps within a piece, and feedback reads only what earlier pieces wrote.
      const bool echoes = feedback != 0 && tap_ > 0;
      const uint32_t from = behind(tap_), room = line_.size() - std::max(from, head_);
      const uint32_t count = std::min({frames - done, room, echoes ? tap_ : frames});
      const float *fresh = in + done, *delayed = &line_[from];
      float *stored = &line_[head_], *result = out + done;
      if (echoes) {
        for (uint32_t i = 0; i < count; i++) stored[i] = bound(fresh[i] + delayed[i] * feedback);
      } else {
        std::copy_n(fresh, count, stored);
      }
      if (feedforward != 0) {
        for (uint32_t i = 0; i < count; i++) result[i] = fresh[i] * feedforward + delayed[i];
      } else {
        std::copy_n(delayed, count, result);
      }
      advance(count);
      done += count;
    }
  }

  void reset() override {
    std::fill_n(line_.begin(), hasWrapped_ ? line_.size() : head_, 0.f);
    head_ = 0;
    hasRun_ = hasWrapped_ = false;
    fade_.stop();
  }

 private:
  enum { kOut, kIn, kTime, kLatency, kFeedback, kFeedforward };

  static float bound(float sample) {
    return std::abs(sample) <= FLT_MAX ? std::clamp(sample, -kLoudestEcho, kLoudestEcho) : 0;
  }

  uint32_t behind(uint32_t frames) const {
    return head_ >= frames ? head_ - frames : head_ + line_.size() - frames;
  }

  void advance(uint32_t frames) {
    if ((head_ += frames) == line_.size()) head_ = 0, hasWrapped_ = true;
  }

  // A tap at 0 gives the input itself, and feeds nothing back.
  float fadeOneFrame(float sample, float feedback, float feedforward) {
    const float before = fadingTap_ > 0 ? line_[behind(fadingTap_)] : 0;
    const float after = tap_ > 0 ? line_[behind(tap_)] : 0;
    const float direct = Fade(fade_).next(fadingTap_ == 0, tap_ == 0);
    const float echo = fade_.next(before, after);
    line_[head_] = feedback != 0 ? bound(sample + echo * feedback) : sample;
    advance(1);
    return sample * (feedforward + direct) + echo;
  }

  const uint32_t rate_;
  std::vector<float> line_;
  uint32_t longest_, head_ = 0, tap_ = 0, fadingTap_ = 0;
  bool hasRun_ = false, hasWrapped_ = false, owesFade_ = false;
  Fade fade_;
};

const Kind kDelay("delay", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Delay>(settings);
});

}  // namespace
}  // namespace pwts::filter
