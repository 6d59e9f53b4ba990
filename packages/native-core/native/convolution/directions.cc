#include "convolution/directions.h"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "filter/settings.h"

namespace pwts::convolution {
namespace {

constexpr int kRadius = 2;
// A neighbour is sought in these steps of degrees and metres, and no further than kWidestAngle.
constexpr Point kSteps{0.5f, 0.5f, 0.01f};
constexpr float kWidestAngle = 45;
// Distances in metres that differ by less are the same.
constexpr double kTolerance = 1e-5;
// The walk through a wider range of metres is not even begun.
constexpr float kMaxRadii = 1000;
// Several seconds of work.
constexpr uint64_t kMaxVisits = 1'000'000'000;

filter::Refusal tooIrregular() {
  return filter::Refusal("The measurements' positions would take too long to search.");
}

}  // namespace

Point toCartesian(const Point& spherical) {
  const float azimuth = spherical[0] * (M_PI / 180), elevation = spherical[1] * (M_PI / 180);
  const float level = std::cos(elevation) * spherical[kRadius];
  return {std::cos(azimuth) * level, std::sin(azimuth) * level,
          std::sin(elevation) * spherical[kRadius]};
}

Point toSpherical(const Point& cartesian) {
  const auto [x, y, z] = cartesian;
  const float azimuth = std::atan2(y, x) * (180 / M_PI) + 360;
  const float elevation = std::atan2(z, std::sqrt(x * x + y * y)) * (180 / M_PI);
  return {std::fmod(azimuth, 360.f), elevation, std::sqrt(squaredDistance(cartesian))};
}

Directions::Directions(std::span<const Point> cartesian) : neighbours_(cartesian.size()) {
  low_.fill(FLT_MAX);
  high_.fill(FLT_MIN);
  uint64_t visits = 0;
  for (const Point& point : cartesian) {
    tree_.add(point, visits);
    if (visits > kMaxVisits) throw tooIrregular();
    const Point spherical = toSpherical(point);
    for (int axis = 0; axis < 3; axis++) {
      low_[axis] = std::min(low_[axis], spherical[axis]);
      high_[axis] = std::max(high_[axis], spherical[axis]);
    }
  }
  if (high_[kRadius] - low_[kRadius] > kMaxRadii) throw tooIrregular();
  for (uint32_t i = 0; i < tree_.size(); i++) {
    for (int axis = 0; axis < 3; axis++) {
      neighbours_[i][axis] = {findNeighbour(i, axis, kSteps[axis], visits),
                              findNeighbour(i, axis, -kSteps[axis], visits)};
    }
  }
}

Point Directions::withinRadii(Point point) const {
  const float radius = std::sqrt(squaredDistance(point));
  if (radius == 0) return point;
  const float scale = std::clamp(radius, low_[kRadius], high_[kRadius]) / radius;
  for (float& coordinate : point) coordinate *= scale;
  return point;
}

// Walks from a measurement along one coordinate, until another measurement is nearer.
uint32_t Directions::findNeighbour(uint32_t measurement, int axis, float step,
                                   uint64_t& visits) const {
  if (high_[axis] - low_[axis] <= FLT_MIN) return kNone;
  const Point start = toSpherical(tree_[measurement]);
  for (float away = step; visits < kMaxVisits; away += step) {
    Point place = start;
    place[axis] += away;
    const uint32_t found = tree_.nearest(withinRadii(toCartesian(place)), visits);
    if (found != measurement) return found;
    // The way to a place costs about this many visits.
    visits += 16;
    const bool beyond = axis != kRadius ? std::abs(away) >= kWidestAngle
                        : step > 0      ? place[axis] > high_[axis] + step
                                        : place[axis] < low_[axis] + step;
    if (beyond) return kNone;
  }
  throw tooIrregular();
}

Directions::Mix Directions::mixFor(const Point& spherical) const {
  const Point goal = withinRadii(toCartesian(spherical));
  uint64_t visits = 0;
  const uint32_t nearest = tree_.nearest(goal, visits);
  const auto distanceTo = [&](uint32_t measurement) {
    return measurement == kNone ? INFINITY : std::sqrt(squaredDistance(goal, tree_[measurement]));
  };
  if (distanceTo(nearest) < kTolerance) return {Share{nearest, 1}};

  Mix mix{Share{nearest, 1 / distanceTo(nearest)}};
  float total = mix[0].weight;
  for (int axis = 0; axis < 3; axis++) {
    const auto [up, down] = neighbours_[nearest][axis];
    if (up == down || std::abs(distanceTo(up) - distanceTo(down)) < kTolerance) continue;
    const uint32_t nearer = distanceTo(up) < distanceTo(down) ? up : down;
    mix[1 + axis] = {nearer, 1 / distanceTo(nearer)};
    total += mix[1 + axis].weight;
  }
  for (Share& share : mix) share.weight /= total;
  return mix;
}

}  // namespace pwts::convolution
