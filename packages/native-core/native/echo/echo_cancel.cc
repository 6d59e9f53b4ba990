#include "echo/canceller.h"
#include "filter/filter.h"

namespace pwts::filter {
namespace {

constexpr uint32_t kMaxChannels = 8;
// Samples are clipped to this, 24 dB above full scale, which keeps every power within a float.
constexpr float kMaxSample = 16;

uint32_t channelsOf(const Settings& setting) {
  const double count = setting.number(1, kMaxChannels, 1);
  if (count != std::floor(count))
    throw Refusal("A filter's setting " + setting.name + " must be a whole number.");
  return count;
}

// Collects any number of frames into the canceller's hops.
class EchoCancel : public Filter {
 public:
  explicit EchoCancel(const Settings& settings)
      : layout_(settings["rate"].number(8000, 96000), settings.instructionSet()),
        options_{channelsOf(settings["microphones"]), channelsOf(settings["references"]),
                 settings["highPass"].flag(true), settings["noiseSuppression"].flag(true),
                 settings["gainControl"].flag(false)},
        inputs_(options_.microphones + options_.references),
        hops_(inputs_ + options_.microphones, layout_.hop) {
    const auto add = [&](Port (*make)(std::string), const std::string& name, uint32_t count) {
      for (uint32_t i = 1; i <= count; i++) ports.push_back(make(name + std::to_string(i)));
    };
    add(audioInput, "Mic ", options_.microphones);
    add(audioInput, "Reference ", options_.references);
    add(audioOutput, "Out ", options_.microphones);
    for (const char* name : {"Delay", "Drift", "Reduction"}) ports.push_back(controlOutput(name));
    latency = 2 * layout_.hop + echo::Canceller::kWaitFrames;
    reset();
  }

  void reset() override {
    canceller_.emplace(layout_, options_);
    for (uint32_t m = 0; m < options_.microphones; m++)
      std::fill_n(hops_[inputs_ + m], layout_.hop, 0.f);
    filled_ = 0;
  }

  void run(float* const* data, uint32_t frames) override {
    const uint32_t planes = inputs_ + options_.microphones;
    for (uint32_t done = 0, count; done < frames; done += count) {
      count = std::min(frames - done, layout_.hop - filled_);
      for (uint32_t c = 0; c < inputs_; c++) copyTamed(data[c] + done, hops_[c] + filled_, count);
      for (uint32_t c = inputs_; c < planes; c++)
        std::copy_n(hops_[c] + filled_, count, data[c] + done);
      filled_ = (filled_ + count) % layout_.hop;
      if (filled_ == 0) canceller_->process(hops_, hops_ + options_.microphones, hops_ + inputs_);
    }
    *data[planes] = canceller_->delaySeconds();
    *data[planes + 1] = canceller_->driftPpm();
    *data[planes + 2] = canceller_->reductionDb();
  }

 private:
  // What is far beyond the limit is no sound at all, and becomes 0 as NaN does.
  static void copyTamed(const float* in, float* out, uint32_t count) {
    for (size_t i = 0; i < count; i++)
      out[i] = std::abs(in[i]) < 1e6f ? std::min(std::max(in[i], -kMaxSample), kMaxSample) : 0;
  }

  const echo::Layout layout_;
  const echo::Options options_;
  const uint32_t inputs_;
  // A hop for each audio port.
  dsp::Planes hops_;
  std::optional<echo::Canceller> canceller_;
  uint32_t filled_ = 0;
};

const Kind kEchoCancel("echoCancel", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<EchoCancel>(settings);
});

}  // namespace
}  // namespace pwts::filter
