#pragma once

#include "dsp/filter_table.h"

namespace pwts::dsp {

// A polyphase resampler. Output frame n lies at input time n * inRate / outRate.
class Resampler {
 public:
  Resampler(const Kernels& kernels, uint32_t channels, uint32_t inRate, uint32_t outRate,
            uint32_t quality);

  // From the next output on, each takes `pace` times the nominal input. From 0.5 to 2.
  void setPace(double pace);
  // How much more input it takes to give `frames` frames.
  uint32_t inputNeeded(uint32_t frames) const;
  // How many frames it can give after `inFrames` more input.
  uint64_t outputFor(uint64_t inFrames) const;
  // Points `planes` at room for input, and returns its length. `commit` says how much was written.
  uint32_t reserve(float** planes);
  void commit(uint32_t frames) { end_ += frames; }
  // Gives as many frames as the input allows, up to `frames` and to one block.
  uint32_t pull(float* const* out, uint32_t frames);
  // The input frames that have to follow a signal before all of it has come out.
  uint32_t delay() const { return table_->tapCount / 2; }
  // Forgets the input, and keeps the pace.
  void reset();

 private:
  const Kernels& kernels_;
  const std::shared_ptr<const FilterTable> table_;
  const uint32_t channels_, capacity_;
  const Planes history_;
  // Input time counts in parts of which `unit_` make a frame: about 2^40, and such that the nominal
  // step is exact.
  const uint64_t unit_, nominalStep_;
  uint64_t step_;
  // The next output's filter starts `phase_` after input `start_`.
  uint64_t phase_;
  uint32_t start_, end_;
  // The next output's periodic row, for as long as every step has been nominal.
  bool periodic_;
  uint32_t row_;
};

}  // namespace pwts::dsp
