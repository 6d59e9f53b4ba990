#pragma once

#include "echo/delay_line.h"
#include "echo/distortion.h"
#include "echo/spectrum_history.h"

namespace pwts::echo {

// What the speakers play, delayed to just before its echo and distorted as they distort it.
class Reference {
 public:
  Reference(Toolbox& tools, uint32_t channels);

  // Takes a hop of each channel. `delay` is in frames, and is kept within the limits.
  void append(const float* const* hops, double delay);
  // Renews all spectra, as if the delay had come to `delay` by `drift` frames per frame.
  void realign(double delay, double drift);

  // Whether there is anything of which an echo could be heard now.
  bool audible() const { return quietHops_ < hops_; }

  // The hops so far, modulo those of a frame. Work that is not done in each hop takes turns by it.
  uint32_t turn() const { return turn_; }

  const double minDelay = DelayLine::kMinDelay, maxDelay;
  // The mean of the channels, and then how each but the first differs from it. Channels are often
  // alike, and a filter must not believe that it has learned the paths of their differences then.
  std::vector<SpectrumHistory> parts;
  Distortion distortion;
  // The last frame of the first channel, and so on.
  std::vector<Floats> frames;

 private:
  void advance(double delay);

  Toolbox& tools_;
  const uint32_t hops_;
  DelayLine line_;
  dsp::Planes delayed_;
  Floats mean_;
  uint32_t quietHops_ = hops_, turn_ = 0;
};

}  // namespace pwts::echo
