#include "convolution/measured_head.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <string_view>

#include "convolution/response_resampler.h"
#include "filter/settings.h"

namespace pwts::convolution {
namespace {

using filter::Refusal;

constexpr size_t kMaxFrames = 1 << 15, kMaxSamples = 1 << 27;

template <class Item>
size_t hashOf(std::span<const Item> items) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(items.data()), items.size_bytes()});
}

std::vector<Point> converted(std::span<const Point> points, Point (*convert)(const Point&)) {
  std::vector<Point> result(points.begin(), points.end());
  if (convert) std::transform(result.begin(), result.end(), result.begin(), convert);
  return result;
}

uint32_t framesOf(const MeasuredHead::Measurements& given, uint32_t rate) {
  const size_t count = 2 * given.positions.size();
  const float ratio = static_cast<float>(rate) / given.rate;
  const size_t frames = std::ceil(given.responses.size() / count * ratio);
  if (frames <= kMaxFrames && frames * count <= kMaxSamples) return frames;
  throw Refusal(
      "A spatializer's responses may have 32,768 frames each and 134,217,728 in all, but "
      "these have " +
      std::to_string(frames) + " and " + std::to_string(frames * count) + ".");
}

// The lowest sum of azimuth and elevation. Of several, the last that lies beyond the whole metres
// of the one before.
uint32_t findFront(std::span<const Point> spherical) {
  uint32_t front = 0;
  for (uint32_t i = 1; i < spherical.size(); i++) {
    const Point &point = spherical[i], &best = spherical[front];
    const float sum = point[0] + point[1], lowest = best[0] + best[1];
    if (sum < lowest || (sum == lowest && point[2] > std::trunc(best[2]))) front = i;
  }
  return front;
}

// Never destroyed, as the pool may still be making a filter while the process exits.
auto& sharing = *new std::mutex;
auto& shared = *new std::map<std::array<size_t, 6>, std::weak_ptr<const MeasuredHead>>;

}  // namespace

std::shared_ptr<const MeasuredHead> MeasuredHead::share(const Measurements& given, uint32_t rate,
                                                        size_t instructionSet) {
  const std::array<size_t, 6> key{
      hashOf(given.positions), hashOf(given.responses), given.spherical, given.rate, rate,
      instructionSet};
  const std::lock_guard lock(sharing);
  std::erase_if(shared, [](const auto& entry) { return entry.second.expired(); });
  auto head = shared[key].lock();
  if (!head) shared[key] = head = std::make_shared<MeasuredHead>(given, rate, instructionSet);
  return head;
}

MeasuredHead::MeasuredHead(const Measurements& given, uint32_t rate, size_t instructionSet)
    : frames(framesOf(given, rate)),
      cartesian_(converted(given.positions, given.spherical ? toCartesian : nullptr)),
      directions(cartesian_) {
  fronts_[1] = findFront(converted(cartesian_, toSpherical));
  fronts_[0] = given.spherical ? findFront(given.positions) : fronts_[1];
  if (rate == given.rate) {
    responses_.assign(given.responses.begin(), given.responses.end());
    return;
  }
  const size_t count = 2 * cartesian_.size(), length = given.responses.size() / count;
  const ResponseResampler resampler(given.rate, rate, sofaLowpass(given.rate, rate),
                                    instructionSet);
  responses_.resize(count * frames);
  for (size_t i = 0; i < count; i++)
    resampler.run(given.responses.subspan(i * length, length), {&responses_[i * frames], frames});
}

float MeasuredHead::levellingGain(bool again) const {
  float energy = 0;
  for (const float sample : std::span(response(fronts_[again], 0), 2 * frames))
    energy += sample * sample;
  const float gain = std::sqrt(2 / energy);
  if (std::isnormal(gain)) return std::abs(gain - 1) < 1e-5 ? 1 : gain;
  throw Refusal("The measurement that sets a spatializer's level is silent, or far too loud.");
}

}  // namespace pwts::convolution
