#include "dsp/array_converter.h"

#include <algorithm>

namespace pwts::dsp {
namespace {

ConverterConfig encoderConfig(const ConverterConfig& config) {
  const uint32_t channels = config.graphChannels, rate = config.graphRate;
  return {false, config.pcmPort->format, channels, rate, channels, rate, {}, 0,
          false, config.dither,          {}};
}

}  // namespace

void ArrayConverter::Blocks::advance(size_t passed) {
  for (uint32_t i = 0; i < count; i++) data[i] += passed * stride;
  frames -= passed;
}

bool ArrayConverter::Blocks::overlaps(const Blocks& other) const {
  for (const uint8_t* mine : std::span(data, count)) {
    for (const uint8_t* theirs : std::span(other.data, other.count)) {
      if (std::max(mine, theirs) <
          std::min(mine + frames * stride, theirs + other.frames * other.stride))
        return true;
    }
  }
  return false;
}

bool ArrayConverter::Blocks::overlapsItself() const {
  for (uint32_t i = 0; i < count; i++) {
    for (uint32_t j = 0; j < i; j++) {
      if (std::max(data[i], data[j]) < std::min(data[i], data[j]) + frames * stride) return true;
    }
  }
  return false;
}

ArrayConverter::ArrayConverter(const ConverterConfig& config)
    : decoder(fastestKernels(), config),
      encoder(fastestKernels(), encoderConfig(config)),
      block_(config.graphChannels, kBlockFrames) {}

ArrayConverter::Progress ArrayConverter::convert(Blocks in, Blocks out, bool ends) {
  const size_t given = in.frames, room = out.frames;
  pump(in, out);
  if (ends) {
    Blocks silence{{}, 1, 0, decoder.delay()};
    pump(silence, out);
    reset();
  }
  return {given - in.frames, room - out.frames};
}

void ArrayConverter::pump(Blocks& in, Blocks& out) {
  const auto decode = [&](size_t limit, uint32_t room) {
    const auto done =
        decoder.toGraph(std::span(in.data, in.count), std::min(in.frames, limit), block_, room);
    in.advance(done.consumed);
    return done.produced;
  };
  while (const uint32_t frames = decode(UINT32_MAX, std::min<size_t>(out.frames, kBlockFrames))) {
    encoder.fromGraph(block_, frames, std::span(out.data, out.count), frames);
    out.advance(frames);
  }
  // A full output still leaves room in the resampler for input that completes no further frame.
  if (const uint32_t needed = decoder.inputNeeded(1)) decode(needed - 1, 1);
}

}  // namespace pwts::dsp
