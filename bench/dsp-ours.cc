// Times one conversion with our Converter, or the sum of two links. See dsp.js.
#include <cstdlib>

#include "dsp-timing.h"
#include "dsp/converter.h"

using namespace pwts::dsp;

namespace {

const Kernels* kernels;
std::optional<Converter> converter;
uint32_t inFrames, outFrames;
const Planes planes(kMaxChannels, kMaxFrames), stream(1, kMaxChannels* kMaxFrames);

uint32_t convert() {
  auto* bytes = reinterpret_cast<uint8_t*>(stream[0]);
  return converter->config.playback
             ? converter->toGraph(bytes, inFrames, planes, outFrames).produced
             : converter->fromGraph(planes, inFrames, bytes, outFrames).produced;
}

// As an input port does it.
uint32_t sumLinks() {
  kernels->add(planes[2], planes[0], planes[1], outFrames);
  return outFrames;
}

}  // namespace

int main(int count, char** arguments) {
  const auto next = [&] { return count--, std::atof(*++arguments); };
  fill_with_noise(stream[0], kMaxChannels * kMaxFrames);
  for (uint32_t c = 0; c < kMaxChannels; c++) fill_with_noise(planes[c], kMaxFrames);
  kernels = supportedKernels().at(next());
  inFrames = next();
  outFrames = next();
  if (count == 1) {
    print_time_per_frame(sumLinks);
    return 0;
  }
  ConverterConfig config{};
  config.playback = next();
  config.format = static_cast<SampleFormat>(next());
  for (uint32_t* field : {&config.streamChannels, &config.streamRate, &config.graphChannels,
                          &config.graphRate, &config.quality})
    *field = next();
  const double speed = next();
  config.adjustable = speed != 1;
  while (count > 1) config.matrix.push_back(next());
  converter.emplace(*kernels, config);
  converter->setSpeed(speed);
  print_time_per_frame(convert);
}
