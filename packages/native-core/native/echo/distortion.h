#pragma once

#include <array>

#include "echo/spectrum_history.h"

namespace pwts::echo {

class PathFilter;

// The curve by which an amplifier and a speaker bend each sample, as a weighted sum of terms. The
// terms are powers of the sample, so they fit a reference of any level.
class Distortion {
 public:
  explicit Distortion(Toolbox& tools);

  // Bends a hop of each channel in place. `turn` is its place in a frame.
  void apply(float* const* hops, uint32_t channels, uint32_t turn);
  // At the end of a frame, moves the weights so that the terms' echoes explain more of the filter's
  // error.
  void learn(const PathFilter& filter);

 private:
  static constexpr size_t kTerms = 6;
  using Row = std::array<double, kTerms>;

  void solve(const Row& gradient);

  Toolbox& tools_;
  std::vector<SpectrumHistory> histories_;
  // For each term: the channels' mean in the frame so far, and the spectrum of its echo.
  dsp::Planes terms_, echoes_;
  Floats error_, scales_;
  std::array<float, kTerms> weights_{};
  std::array<Row, kTerms> information_{};
  // The curve is known up to this magnitude, and is continued in a straight line.
  float reach_ = 0, peak_ = 0;
};

}  // namespace pwts::echo
