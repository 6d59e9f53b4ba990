#include <array>
#include <optional>
#include <utility>

#include "filter/builtins/biquad_design.h"
#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

// Whether both are stable and ring alike. Only then does the state of one make sense to the other:
// that of a 10 kHz lowpass would throw one at 20 Hz far beyond full scale.
bool havePolesAlike(const Section& a, const Section& b) {
  const auto near = [](double x, double y) { return x < 4 * y && y < 4 * x; };
  return near(1.0 + a.a1 + a.a2, 1.0 + b.a1 + b.a2) && near(1.0 - a.a1 + a.a2, 1.0 - b.a1 + b.a2) &&
         near(1.0 - a.a2, 1.0 - b.a2);
}

// When its controls change, a biquad fades from the old filter's output to the new one's. A glide
// of the controls would pass through filters that nobody asked for, such as unstable ones.
// A change that a link makes by itself starts the filter anew, as in stock.
class Biquad : public Filter {
 public:
  explicit Biquad(const Settings& settings)
      : rate_(settings.rate()), instructionSet_(settings.instructionSet()), fade_(rate_) {
    if (settings["type"].text() != "raw") shape_ = readShape(settings["type"]);
    ports = {audioOutput("Out"), audioInput("In"), controlInput("Freq", 0, 0, rate_),
             controlInput("Q", 0, 0, 10), controlInput("Gain", 0, -120, 20)};
    const Settings& given = settings["coefficients"];
    isPreset_ = !shape_ && given.given();
    for (const char* name : {"b0", "b1", "b2", "a0", "a1", "a2"}) {
      Port& port = ports.emplace_back(controlInput(name, name[1] == '0', -10, 10));
      port.isReadout = shape_.has_value();
      if (isPreset_) port.initial = given[name].number(-FLT_MAX, FLT_MAX, port.initial);
    }
  }

  void prepare(float* const* data) override {
    data_ = data;
    for (int p = kCoefficients; isPreset_ && p < kPorts; p++) *data[p] = ports[p].initial;
    design();
  }

  bool absorb(Filter& next) override {
    auto* biquad = dynamic_cast<Biquad*>(&next);
    if (!biquad) return false;
    chain_.push_back(biquad);
    steady_.push_back(nullptr);
    return true;
  }

  void run(float* const* data, uint32_t frames) override {
    const float* in = data[kIn];
    float* out = chain_.back()->data_[kOut];
    size_t count = 0;
    const auto runSteady = [&] {
      runCascade(instructionSet_, steady_.data(), std::exchange(count, 0), in, out, frames);
      in = out;
    };
    for (Biquad* biquad : chain_) {
      biquad->followControls();
      if (biquad->fade_.framesLeft() == 0) {
        steady_[count++] = &biquad->section_;
      } else {
        runSteady();
        biquad->runFading(out, frames);
      }
    }
    runSteady();
  }

  void reset() override {
    section_.s1 = section_.s2 = 0;
    fade_.stop();
    hasRun_ = owesFade_ = false;
  }

 private:
  enum { kOut, kIn, kFrequency, kQ, kGain, kCoefficients, kPorts = kCoefficients + 6 };
  using Controls = std::array<float, 6>;

  Controls readControls() const {
    Controls controls{};
    const int first = shape_ ? kFrequency : kCoefficients, end = shape_ ? kCoefficients : kPorts;
    for (int p = first; p < end; p++)
      controls[p - first] = std::isnan(*data_[p]) ? ports[p].initial : *data_[p];
    return controls;
  }

  void design() {
    const Controls& c = controls_ = readControls();
    if (shape_) {
      const Section& s = section_ = designSection(*shape_, rate_, c[0], c[1], c[2]);
      int port = kCoefficients;
      for (const float value : {s.b0, s.b1, s.b2, 1.f, s.a1, s.a2}) *data_[port++] = value;
    } else {
      const float scale = c[3] == 0 ? 0 : 1 / c[3];
      section_ = {c[0] * scale, c[1] * scale, c[2] * scale, c[4] * scale, c[5] * scale};
    }
  }

  void followControls() {
    const bool isFirstRun = !std::exchange(hasRun_, true);
    const bool hasWaited = std::exchange(owesFade_, false);
    if (readControls() == controls_) return;
    if (isFirstRun || (followsLinks && !hasWaited)) {
      fade_.stop();
      return design();
    }
    // Raw coefficients are set one by one, and half a set can be very loud. So they wait one run.
    owesFade_ = fade_.framesLeft() > 0 || (!shape_ && !hasWaited);
    if (owesFade_) return;
    fading_ = section_;
    design();
    if (havePolesAlike(fading_, section_)) section_.s1 = fading_.s1, section_.s2 = fading_.s2;
    fade_.start();
  }

  void runFading(float* samples, uint32_t frames) {
    constexpr uint32_t kBlock = 256;
    Section *const before = &fading_, *const after = &section_;
    for (uint32_t done = 0; done < frames; done += kBlock, samples += kBlock) {
      const uint32_t count = std::min(kBlock, frames - done);
      const uint32_t faded = std::min(count, fade_.framesLeft());
      float old[kBlock];
      runCascade(instructionSet_, &before, 1, samples, old, faded);
      runCascade(instructionSet_, &after, 1, samples, samples, count);
      for (uint32_t i = 0; i < faded; i++) samples[i] = fade_.next(old[i], samples[i]);
    }
  }

  const uint32_t rate_;
  const size_t instructionSet_;
  // A raw biquad has none.
  std::optional<Shape> shape_;
  bool isPreset_ = false, hasRun_ = false, owesFade_ = false;
  float* const* data_ = nullptr;
  Controls controls_{};
  Section section_, fading_;
  Fade fade_;
  // This biquad and those that it has absorbed, and room for their sections.
  std::vector<Biquad*> chain_{this};
  std::vector<Section*> steady_{nullptr};
};

const Kind kBiquad("biquad", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Biquad>(settings);
});

}  // namespace
}  // namespace pwts::filter
