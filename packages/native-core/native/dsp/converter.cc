#include "dsp/converter.h"

#include <algorithm>

#include "dsp/flush_denormals.h"

namespace pwts::dsp {

Converter::Converter(const Kernels& kernels, ConverterConfig given)
    : config(std::move(given)),
      kernels_(kernels),
      inputs_(config.playback ? config.streamChannels : config.graphChannels),
      outputs_(config.playback ? config.graphChannels : config.streamChannels),
      gains_(kernels, config.streamChannels, config.streamRate),
      unmixed_(config.matrix.empty() ? 0 : inputs_, kBlockFrames),
      captured_(config.playback ? 0 : outputs_, kBlockFrames) {
  if (!config.matrix.empty()) mixer_.emplace(kernels, config.matrix, inputs_);
  if (config.adjustable || config.streamRate != config.graphRate) {
    resampler_.emplace(kernels, std::min(inputs_, outputs_),
                       config.playback ? config.streamRate : config.graphRate,
                       config.playback ? config.graphRate : config.streamRate, config.quality);
  }
  const uint32_t bits = integerBits(config.format);
  if (config.playback || config.dither == DitherKind::None || bits == 0 || bits > 24) return;
  for (uint32_t c = 0; c < outputs_; c++) dithers_.emplace_back(config.dither, bits, c);
}

void Converter::setSpeed(double speed) {
  speed = std::isnan(speed) ? 1 : std::clamp(speed, 0.5, 2.0);
  if (resampler_) resampler_->setPace(config.playback ? speed : 1 / speed);
  if (sideResampler_) sideResampler_->setPace(1 / speed);
}

void Converter::setInsert(std::shared_ptr<Insert> insert) {
  insert_ = std::move(insert);
  const uint32_t channels = insert_->sideChannels;
  side_.emplace(channels, kBlockFrames);
  if (resampler_ && channels > 0)
    sideResampler_.emplace(kernels_, channels, config.graphRate, config.streamRate, config.quality);
}

// The side's resampler gets the same calls as the capture's, and so has the same room and output.
void Converter::runInsert(uint32_t consumed, uint32_t produced) {
  if (sideResampler_) {
    float* history[kMaxChannels];
    sideResampler_->reserve(history);
    insert_->readSide(history, consumed);
    sideResampler_->commit(consumed);
    sideResampler_->pull(*side_, produced);
  } else {
    insert_->readSide(*side_, consumed);
  }
  if (produced > 0) insert_->run(captured_, *side_, produced);
}

// The resampler works on whichever side of the mixer has fewer channels.
template <class Load>
uint32_t Converter::transform(Load load, uint32_t& frames, float* const* out, uint32_t room) {
  const bool mixLast = resampler_ && inputs_ < outputs_, mixFirst = mixer_ && !mixLast;
  float* history[kMaxChannels];
  frames = std::min(frames, resampler_ ? resampler_->reserve(history) : room);
  if (mixFirst) frames = std::min(frames, kBlockFrames);
  float* const* next = resampler_ ? history : out;
  load(mixFirst ? unmixed_ : next);
  if (mixFirst) mixer_->apply(unmixed_, next, frames);
  if (!resampler_) return frames;
  resampler_->commit(frames);
  const uint32_t produced = resampler_->pull(mixLast ? unmixed_ : out, room);
  if (mixLast) mixer_->apply(unmixed_, out, produced);
  return produced;
}

Converter::Progress Converter::toGraph(std::span<const uint8_t* const> in, uint32_t inFrames,
                                       float* const* out, uint32_t outFrames) {
  const FlushDenormals flush;
  const uint32_t width = in.size() == 1 ? inputs_ : 1;
  const size_t stride = width * sampleBytes(config.format);
  Progress done{0, 0};
  while (done.produced < outFrames) {
    float* target[kMaxChannels];
    for (uint32_t c = 0; c < outputs_; c++) target[c] = out[c] + done.produced;
    const uint32_t wanted = outFrames - done.produced;
    uint32_t frames = std::min(inFrames - done.consumed, inputNeeded(wanted));
    const auto load = [&](float* const* planes) {
      if (in[0]) {
        for (size_t block = 0; block < in.size(); block++)
          kernels_.decode(config.format, in[block] + done.consumed * stride, planes + block, width,
                          frames);
      } else {
        for (uint32_t c = 0; c < inputs_; c++) std::fill_n(planes[c], frames, 0.f);
      }
      gains_.apply(planes, frames);
    };
    const uint32_t produced = transform(load, frames, target, wanted);
    if (frames == 0 && produced == 0) break;
    done.consumed += frames;
    done.produced += produced;
  }
  return done;
}

void Converter::encode(const float* const* in, std::span<uint8_t* const> out, size_t at,
                       uint32_t frames) {
  const uint32_t width = out.size() == 1 ? outputs_ : 1;
  const size_t offset = at * width * sampleBytes(config.format);
  for (size_t block = 0; block < out.size(); block++)
    kernels_.encode(config.format, in + block, out[block] + offset, width, frames);
}

void Converter::encodeCaptured(std::span<uint8_t* const> out, size_t at, uint32_t frames) {
  // A muted channel gets no dither either.
  uint32_t audible[kMaxChannels];
  for (uint32_t c = 0; c < dithers_.size(); c++) audible[c] = gains_.audibleFrames(c, frames);
  gains_.apply(captured_, frames);
  for (uint32_t c = 0; c < dithers_.size(); c++) dithers_[c].apply(captured_[c], audible[c]);
  encode(captured_, out, at, frames);
}

Converter::Progress Converter::fromGraph(const float* const* in, uint32_t inFrames,
                                         std::span<uint8_t* const> out, uint32_t outFrames) {
  const FlushDenormals flush;
  if (!mixer_ && !resampler_ && !gains_.active() && dithers_.empty() && !insert_) {
    const uint32_t frames = std::min(inFrames, outFrames);
    encode(in, out, 0, frames);
    return {frames, frames};
  }
  Progress done{0, 0};
  while (done.produced < outFrames) {
    uint32_t frames = inFrames - done.consumed;
    const auto load = [&](float* const* planes) {
      for (uint32_t c = 0; c < inputs_; c++)
        kernels_.copyFinite(planes[c], in[c] + done.consumed, frames);
    };
    const uint32_t produced =
        transform(load, frames, captured_, std::min(outFrames - done.produced, kBlockFrames));
    if (insert_) runInsert(frames, produced);
    if (frames == 0 && produced == 0) break;
    encodeCaptured(out, done.produced, produced);
    done.consumed += frames;
    done.produced += produced;
  }
  return done;
}

}  // namespace pwts::dsp
