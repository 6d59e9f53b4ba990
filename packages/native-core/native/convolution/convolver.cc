#include "convolution/convolution.h"
#include "convolution/faint_ends.h"
#include "convolution/response_resampler.h"
#include "convolution/response_settings.h"

namespace pwts::convolution {
namespace {

using namespace filter;

constexpr size_t kMaxResponseFrames = 1 << 23;

std::vector<float> responseOf(const Settings& settings) {
  const std::vector<float>& given = checkedSamples(settings["response"]);
  const uint32_t rate = settings.rate(), from = settings["responseRate"].number(1000, 768000, rate);
  const uint32_t quality = settings["quality"].number(0, 14, 4);
  const size_t frames = (given.size() * rate + from - 1) / from;
  if (const size_t longest = std::max(frames, given.size()); longest > kMaxResponseFrames) {
    throw Refusal("A convolver's response may have 8,388,608 frames, but this one has " +
                  std::to_string(longest) + ".");
  }
  if (from == rate) return given;
  std::vector<float> response(frames);
  ResponseResampler(from, rate, convolverLowpass(from, rate, quality), settings.instructionSet())
      .run(given, response);
  for (float& sample : response) sample *= static_cast<float>(from) / rate;
  return response;
}

void dropFaintEnds(std::vector<float>& response, size_t section) {
  response.resize(silenceFaintEnd(response));
  for (const size_t first : {size_t{0}, section}) {
    if (first + section < response.size())
      silenceFaintEnd(std::span(response).subspan(first, section));
  }
}

class Convolver : public Filter {
 public:
  Convolver(std::span<const float> response, const Settings& settings)
      : convolution_(response, settings.instructionSet()) {
    ports = {audioOutput("Out"), audioInput("In"), latencyOutput(settings)};
  }

  void run(float* const* data, uint32_t frames) override {
    convolution_.run(data[1], data[0], frames);
  }
  void reset() override { convolution_.reset(); }

 private:
  Convolution convolution_;
};

const Kind kConvolver("convolver", [](const Settings& settings) -> std::unique_ptr<Filter> {
  std::vector<float> response = responseOf(settings);
  dropFaintEnds(response, sectionOf(settings));
  return std::make_unique<Convolver>(response, settings);
});

}  // namespace
}  // namespace pwts::convolution
