#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

class DcBlock : public Filter {
 public:
  DcBlock() {
    addNumbered(ports, audioInput("In"));
    addNumbered(ports, audioOutput("Out"));
    ports.push_back(controlInput("R", 0.995f, 0, 1));
    takesNull = true;
    glideFrames = 1;
  }

  void run(float* const* data, uint32_t frames) override {
    const float pole = *data[2 * kWays];
    for (int c = 0; c < kWays; c++) {
      float *in = data[c], *out = data[kWays + c];
      if (out && !in) std::fill_n(out, frames, 0.f);
      if (!out || !in) continue;
      Frame last = last_[c];
      for (uint32_t i = 0; i < frames; i++) {
        last = {in[i], in[i] - last.in + pole * last.out};
        out[i] = last.out;
      }
      last_[c] = std::isfinite(last.out) ? last : Frame{};
    }
  }

  void reset() override { std::fill_n(last_, kWays, Frame{}); }

 private:
  struct Frame {
    float in, out;
  };

  Frame last_[kWays] = {};
};

const Kind kDcBlock("dcBlock", [](const Settings&) -> std::unique_ptr<Filter> {
  return std::make_unique<DcBlock>();
});

}  // namespace
}  // namespace pwts::filter
