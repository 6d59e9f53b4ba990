#pragma once

#include <algorithm>
#include <cmath>

#include "filter/filter.h"

namespace pwts::filter {

// The number of inputs of a mixer, and of channels of a filter that has several.
constexpr int kWays = 8;

// Adds the ports "`like.name` 1" to "`like.name` 8".
inline void addNumbered(std::vector<Port>& ports, const Port& like) {
  for (int way = 1; way <= kWays; way++) ports.emplace_back(like).name += {' ', char('0' + way)};
}

inline Port unboundedInput(std::string name, float initial = 0) {
  return controlInput(std::move(name), initial, -FLT_MAX, FLT_MAX);
}

// The index of a setting's text in `names`.
inline size_t choose(const Settings& setting, std::initializer_list<const char*> names) {
  const auto found = std::find(names.begin(), names.end(), setting.text());
  if (found != names.end()) return found - names.begin();
  std::string known;
  for (const char* name : names) known.append(known.empty() ? "" : ", ").append(name);
  throw Refusal("A filter's setting " + setting.name + " must be one of " + known + ".");
}

// Whole frames, rounded down in single precision as stock does. NaN gives 0.
inline uint32_t toFrames(float seconds, float rate, uint32_t most = 1 << 30) {
  const double frames = seconds * rate;
  return frames > 0 ? std::min<double>(frames, most) : 0;
}

// For what a filter remembers, so that one bad sample does not spoil all later ones.
inline float finiteOrZero(float value) { return std::isfinite(value) ? value : 0; }

// The course of a crossfade, which starts and ends level.
class Fade {
 public:
  explicit Fade(uint32_t rate) : length_(rate / kGlidesPerSecond) {}

  void start() { left_ = length_; }
  void stop() { left_ = 0; }
  uint32_t framesLeft() const { return left_; }
  // The next frame on the way from `before` to `after`.
  float next(float before, float after) {
    if (left_ == 0 || --left_ == 0) return after;
    const float rest = static_cast<float>(left_) / length_;
    return after + (before - after) * rest * rest * (3 - 2 * rest);
  }

 private:
  const uint32_t length_;
  uint32_t left_ = 0;
};

}  // namespace pwts::filter
