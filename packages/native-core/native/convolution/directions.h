#pragma once

#include <span>

#include "convolution/point_tree.h"

namespace pwts::convolution {

// Between x, y and z, and azimuth, elevation (both in degrees) and radius. These round as libmysofa
// does, as the last bit decides which measurement is used halfway between two.
Point toCartesian(const Point& spherical);
Point toSpherical(const Point& cartesian);

// The places at which a head was measured, and how to mix them for any other place.
class Directions {
 public:
  struct Share {
    uint32_t measurement;
    float weight;
  };
  // The weights add up to 1. Unused ones are 0.
  using Mix = std::array<Share, 4>;

  // Throws a Refusal for places that would take too long to search.
  explicit Directions(std::span<const Point> cartesian);

  // The nearest measurement, and its nearer neighbour in azimuth, elevation and radius, each by the
  // inverse of its distance. Allocates nothing.
  Mix mixFor(const Point& spherical) const;

 private:
  static constexpr uint32_t kNone = UINT32_MAX;

  Point withinRadii(Point point) const;
  uint32_t findNeighbour(uint32_t measurement, int axis, float step, uint64_t& visits) const;

  PointTree tree_;
  // The range of each spherical coordinate.
  Point low_, high_;
  // For each measurement and coordinate, the next measurement upwards and downwards.
  std::vector<std::array<std::array<uint32_t, 2>, 3>> neighbours_;
};

}  // namespace pwts::convolution
