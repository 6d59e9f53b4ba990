#pragma once

#include <memory>

#include "convolution/directions.h"

namespace pwts::convolution {

// The responses of two ears to sound from many places, at the rate of a filter.
class MeasuredHead {
 public:
  struct Measurements {
    std::span<const Point> positions;
    bool spherical;
    // For each position, the left ear's response and then the right ear's.
    std::span<const float> responses;
    uint32_t rate;
  };

  // Filters with the same measurements share one head, as a surround graph has eight of them.
  static std::shared_ptr<const MeasuredHead> share(const Measurements& given, uint32_t rate,
                                                   size_t instructionSet);
  MeasuredHead(const Measurements& given, uint32_t rate, size_t instructionSet);

  const float* response(uint32_t measurement, uint32_t ear) const {
    return &responses_[(2 * measurement + ear) * size_t{frames}];
  }
  // The gain that gives the ears an energy of 1 each, on average, at the measurement that libmysofa
  // takes for the front. Stock's `normalize` looks for that `again`, and can find another.
  float levellingGain(bool again) const;

  const uint32_t frames;

 private:
  const std::vector<Point> cartesian_;
  std::vector<float> responses_;
  uint32_t fronts_[2];

 public:
  const Directions directions;
};

}  // namespace pwts::convolution
