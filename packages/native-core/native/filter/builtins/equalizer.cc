#include "filter/builtins/biquad_design.h"
#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

constexpr size_t kMostBands = 1024;

class Equalizer : public Filter {
 public:
  explicit Equalizer(const Settings& settings) : instructionSet_(settings.instructionSet()) {
    addNumbered(ports, audioInput("In"));
    addNumbered(ports, audioOutput("Out"));
    takesNull = true;
    const Settings::List& channels = settings["channels"].list();
    if (channels.size() > kWays) throw Refusal("An equalizer has at most 8 channels.");
    for (size_t c = 0; c < channels.size(); c++) {
      if (channels[c].list().size() > kMostBands)
        throw Refusal("An equalizer has at most 1,024 bands for each channel.");
      for (const Settings& band : channels[c].list())
        sections_[c].push_back(readBand(band, settings.rate()));
      for (Section& section : sections_[c]) cascades_[c].push_back(&section);
    }
  }

  void run(float* const* data, uint32_t frames) override {
    for (int c = 0; c < kWays; c++) {
      float *in = data[c], *out = data[kWays + c];
      if (out && !in) std::fill_n(out, frames, 0.f);
      if (out && in)
        runCascade(instructionSet_, cascades_[c].data(), cascades_[c].size(), in, out, frames);
    }
  }

  void reset() override {
    for (auto& sections : sections_) {
      for (Section& section : sections) section.s1 = section.s2 = 0;
    }
  }

 private:
  static Section readBand(const Settings& band, uint32_t rate) {
    return designSection(readShape(band["type"]), rate, band["frequency"].number(-FLT_MAX, FLT_MAX),
                         band["q"].number(-FLT_MAX, FLT_MAX, 1),
                         band["gain"].number(-1000, 200, 0));
  }

  const size_t instructionSet_;
  std::vector<Section> sections_[kWays];
  std::vector<Section*> cascades_[kWays];
};

const Kind kEqualizer("equalizer", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Equalizer>(settings);
});

}  // namespace
}  // namespace pwts::filter
