#pragma once

#include "dsp/converter.h"

namespace pwts::dsp {

// Converts from any format to any other: a playback's converter, followed by a capture's that only
// dithers and encodes. No call allocates.
class ArrayConverter {
 public:
  // One block of interleaved samples, or a block for each channel.
  struct Blocks {
    uint8_t* data[kMaxChannels];
    uint32_t count;
    // The bytes of a frame within one block.
    size_t stride;
    size_t frames;

    void advance(size_t passed);
    bool overlaps(const Blocks& other) const;
    bool overlapsItself() const;
  };

  struct Progress {
    size_t consumed, produced;
  };

  // `config` is for playback, and its `pcmPort` has the output's format.
  explicit ArrayConverter(const ConverterConfig& config);

  // Leaves input only if it would give output for which there is no room. If the signal `ends`,
  // the resampler's tail follows, and the converter is reset.
  Progress convert(Blocks in, Blocks out, bool ends);
  void reset() {
    decoder.reset();
    encoder.reset();
  }

  Converter decoder, encoder;

 private:
  void pump(Blocks& in, Blocks& out);

  const Planes block_;
};

}  // namespace pwts::dsp
