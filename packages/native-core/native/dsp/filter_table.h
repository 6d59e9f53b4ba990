#pragma once

#include <memory>

#include "dsp/planes.h"

namespace pwts::dsp {

constexpr uint32_t kMaxQuality = 15;

// A Kaiser-windowed sinc for one ratio and quality, laid out for the walks of kernels.h.
class FilterTable {
 public:
  // Takes a lock and may allocate. The table lasts as long as somebody holds it.
  static std::shared_ptr<const FilterTable> shared(uint32_t inRate, uint32_t outRate,
                                                   uint32_t quality);

  // The rates in lowest terms.
  const uint32_t inStep, outStep;
  // The input frames that make one output.
  const uint32_t tapCount;
  // Whether the periodic rows are those of a FoldedWalk.
  const bool folded;
  // The input frames that make a group of periodic outputs, at most.
  const uint32_t groupSpan;
  // The lengths of rows, with their padding.
  const uint32_t cubicWidth, edgeWidth, periodicWidth;
  const uint32_t segments;
  // A multiple of `outStep`, or 0 if that many periodic rows would not stay in the cache.
  const uint32_t rows;
  const Planes cubicTaps, periodicTaps;
  std::vector<uint32_t> offsets;

 private:
  FilterTable(uint32_t inStep, uint32_t outStep, uint32_t quality);
};

}  // namespace pwts::dsp
