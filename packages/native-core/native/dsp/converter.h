#pragma once

#include <optional>
#include <span>

#include "dsp/dither.h"
#include "dsp/gains.h"
#include "dsp/insert.h"
#include "dsp/mixer.h"
#include "dsp/resampler.h"

namespace pwts::dsp {

// The most frames in one call of a script, and in one cycle of most daemons.
constexpr uint32_t kMaxFrames = 8192;

// How the graph's side is stored if one port carries all of its channels.
struct PcmPortFormat {
  SampleFormat format;
  bool planar;
};

struct ConverterConfig {
  bool playback;
  SampleFormat format;
  uint32_t streamChannels, streamRate, graphChannels, graphRate;
  // A row of input gains for each output channel; empty to pass channels through.
  std::vector<float> matrix;
  uint32_t quality;
  // Resample even at equal rates, so that `setSpeed` works.
  bool adjustable;
  DitherKind dither;
  // The converter's user decodes and encodes that port. `graphRate` is then the port's rate.
  std::optional<PcmPortFormat> pcmPort;
};

// Turns a stream's interleaved samples into the graph's float planes, or the reverse. Results do
// not depend on how the samples are split between calls, and no call allocates.
class Converter {
 public:
  struct Progress {
    uint32_t consumed, produced;
  };

  Converter(const Kernels& kernels, ConverterConfig config);

  // The stream's samples are one interleaved block, or a block for each channel.
  // Consumes only what it needs for `outFrames`. A null block is silence.
  Progress toGraph(std::span<const uint8_t* const> in, uint32_t inFrames, float* const* out,
                   uint32_t outFrames);
  Progress fromGraph(const float* const* in, uint32_t inFrames, std::span<uint8_t* const> out,
                     uint32_t outFrames);
  Progress toGraph(const uint8_t* in, uint32_t inFrames, float* const* out, uint32_t outFrames) {
    return toGraph(std::span(&in, 1), inFrames, out, outFrames);
  }
  Progress fromGraph(const float* const* in, uint32_t inFrames, uint8_t* out, uint32_t outFrames) {
    return fromGraph(in, inFrames, std::span(&out, 1), outFrames);
  }

  uint32_t frameBytes() const { return config.streamChannels * sampleBytes(config.format); }
  uint32_t inputNeeded(uint32_t outFrames) const {
    return resampler_ ? resampler_->inputNeeded(outFrames) : outFrames;
  }
  uint64_t outputFor(uint64_t inFrames) const {
    return resampler_ ? resampler_->outputFor(inFrames) : inFrames;
  }
  // The input frames that have to follow a signal before all of it has come out.
  uint32_t delay() const { return resampler_ ? resampler_->delay() : 0; }
  // Forgets the signal so far, and keeps the speed and the gains.
  void reset() {
    if (resampler_) resampler_->reset();
    if (sideResampler_) sideResampler_->reset();
    for (Dither& dither : dithers_) dither.reset();
  }

  // How fast the stream's side runs: at 1.001, playback consumes and capture produces 0.1% more
  // frames. Clamped to 0.5 to 2, and NaN is 1. Ignored without a resampler.
  void setSpeed(double speed);
  // A linear gain for each of the stream's channels, clamped to kMaxGain; NaN is 0. A ramp takes
  // 10 ms of the stream, and asking for the same gain again does not restart it.
  void setGains(const float* gains, bool ramp) { gains_.set(gains, ramp); }

  // For a capture that has not run yet. Unlike the other calls, this one allocates.
  void setInsert(std::shared_ptr<Insert> insert);
  bool hasInsert() const { return insert_ != nullptr; }

  const ConverterConfig config;

 private:
  // Mixes and resamples `frames` frames, which `load` writes to the planes that it is given.
  // Lowers `frames` to what there is room for, and returns how many it put in `out`.
  template <class Load>
  uint32_t transform(Load load, uint32_t& frames, float* const* out, uint32_t room);
  // `transform` has just turned `consumed` frames into the `produced` ones of `captured_`.
  void runInsert(uint32_t consumed, uint32_t produced);
  // These write from frame `at` of `out` on.
  void encode(const float* const* in, std::span<uint8_t* const> out, size_t at, uint32_t frames);
  void encodeCaptured(std::span<uint8_t* const> out, size_t at, uint32_t frames);

  const Kernels& kernels_;
  const uint32_t inputs_, outputs_;
  std::optional<Mixer> mixer_;
  std::optional<Resampler> resampler_;
  Gains gains_;
  std::vector<Dither> dithers_;
  // One block each: of the mixer's input, and of a capture before it is encoded.
  const Planes unmixed_, captured_;
  std::shared_ptr<Insert> insert_;
  std::optional<Resampler> sideResampler_;
  std::optional<Planes> side_;
};

}  // namespace pwts::dsp
