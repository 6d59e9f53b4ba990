#include "dsp/filter_table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <mutex>
#include <numbers>
#include <numeric>

namespace pwts::dsp {
namespace {

using std::numbers::pi;

struct Window {
  // In frames of the lower rate.
  double length;
  double beta;
};

// Most lengths leave just enough of a row for the shifts within a group.
constexpr Window kWindows[kMaxQuality + 1] = {
    {12, 4.5}, {20, 7},   {28, 9.5}, {44, 12.5}, {60, 16},  {76, 17},  {92, 17},  {108, 17},
    {124, 17}, {156, 17}, {188, 17}, {252, 17},  {316, 17}, {380, 17}, {444, 17}, {508, 17}};
// Downsampling has to be done with its transition by the Nyquist frequency, which takes more taps.
constexpr double kDownsamplingStretch = 1.65;
// For each frame of the lower rate. The cubics are then within -150 dB of the sinc.
constexpr uint32_t kSegments = 32;
constexpr uint64_t kMaxPeriodicTaps = 1 << 17;

uint32_t roundUp(uint32_t value, uint32_t multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

// How much later than a group's first row its last one begins, at most.
uint32_t groupShift(uint32_t inStep, uint32_t outStep) {
  return ((kGroupRows - 1) * inStep + outStep - 1) / outStep;
}

// A short period is repeated until it fills its last group.
uint32_t periodicRows(uint32_t outStep, uint32_t width) {
  const uint32_t filled = std::lcm(outStep, kGroupRows);
  if (outStep < 32 && uint64_t{filled} * width <= kMaxPeriodicTaps) return filled;
  return uint64_t{roundUp(outStep, kGroupRows)} * width <= kMaxPeriodicTaps ? outStep : 0;
}

double besselI0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; term > 1e-12 * sum; k++) sum += term *= x * x / (4.0 * k * k);
  return sum;
}

// The filter as a function of time, in input frames.
class Impulse {
 public:
  Impulse(uint32_t inStep, uint32_t outStep, uint32_t quality) : beta_(kWindows[quality].beta) {
    const bool down = inStep > outStep;
    const double ratio = down ? 1.0 * inStep / outStep : 1;
    length_ = kWindows[quality].length * ratio * (down ? kDownsamplingStretch : 1);
    // From the cutoff to the stop band, as a part of the input's Nyquist frequency.
    const double slope = 2 * std::hypot(beta_, pi) / (pi * length_);
    // In upsampling the stop band can start later: it only has to hold the pass band's images.
    cutoff_ = 1 / ratio - (down ? slope : 0.35 * slope);
    scale_ = cutoff_ / besselI0(beta_);
  }

  uint32_t tapCount() const { return std::ceil(length_ / 2) * 2; }

  double at(double time) const {
    const double inside = 1 - 4 * time * time / (length_ * length_), angle = pi * cutoff_ * time;
    if (inside < 0) return 0;
    return scale_ * besselI0(beta_ * std::sqrt(inside)) *
           (angle == 0 ? 1 : std::sin(angle) / angle);
  }

  // The cubic in x, from -0.5 to 0.5, that meets `at(middle - x * width)` at Chebyshev's nodes.
  std::array<double, 4> cubic(double middle, double width) const {
    const double nodes[] = {std::sin(pi / 8) / 2, std::cos(pi / 8) / 2};
    double even[2], odd[2];
    for (int i = 0; i < 2; i++) {
      const double ahead = at(middle - nodes[i] * width), behind = at(middle + nodes[i] * width);
      even[i] = (ahead + behind) / 2;
      odd[i] = (ahead - behind) / (2 * nodes[i]);
    }
    const double inner = nodes[0] * nodes[0], span = nodes[1] * nodes[1] - inner;
    const double square = (even[1] - even[0]) / span, cube = (odd[1] - odd[0]) / span;
    return {even[0] - square * inner, odd[0] - cube * inner, square, cube};
  }

 private:
  double beta_, length_, cutoff_, scale_;
};

void fillFolded(const FilterTable& table, const Impulse& impulse) {
  const int32_t step = table.inStep, edge = groupShift(step, 1), last = table.groupSpan - 1;
  const int32_t reach = table.tapCount / 2 - 1;
  std::vector<double> half(reach + 1);
  for (int32_t time = 0; time <= reach; time++) half[time] = impulse.at(time);
  const auto tap = [&](int32_t row, int32_t frame) {
    const int32_t time = std::abs(frame - row * step - reach);
    return time > reach ? 0 : half[time];
  };
  for (int32_t row = 0; row < int32_t{kGroupRows}; row++) {
    float* taps = table.periodicTaps[0] + row * table.periodicWidth;
    float* fold = taps + 2 * table.edgeWidth;
    for (int32_t i = 0; i < edge; i++) {
      taps[i] = tap(row, i);
      fold[-1 - i] = tap(row, last - i);
    }
    for (int32_t i = edge; 2 * i <= last; i++) {
      const double early = tap(row % 2, i), late = tap(row % 2, last - i);
      // A frame in the very middle is added to itself.
      fold[i - edge] = (row < 2 ? early + late : early - late) / (2 * i == last ? 4 : 2);
    }
  }
}

}  // namespace

FilterTable::FilterTable(uint32_t in, uint32_t out, uint32_t quality)
    : inStep(in),
      outStep(out),
      tapCount(Impulse(in, out, quality).tapCount()),
      folded(out == 1 && in > 1),
      // With no phase between frames, the last tap lies on or beyond the window's edge.
      groupSpan(tapCount - folded + groupShift(in, out)),
      cubicWidth(roundUp(tapCount, 16)),
      edgeWidth(roundUp(groupShift(in, out), 16)),
      periodicWidth(folded ? 2 * edgeWidth + roundUp((groupSpan + 1) / 2 - groupShift(in, out), 16)
                           : roundUp(groupSpan, 16)),
      segments(std::min(kSegments, (kSegments * out + in - 1) / in)),
      rows(periodicRows(out, periodicWidth)),
      cubicTaps(1, 4 * segments * cubicWidth),
      periodicTaps(1, roundUp(rows, kGroupRows) * periodicWidth) {
  const Impulse impulse(in, out, quality);
  std::vector<std::array<double, 4>> cubics(segments * tapCount);
  // The impulse reads the same backwards, which only turns x around.
  for (size_t i = 0; i < cubics.size() / 2; i++) {
    const double middle = i % tapCount - (tapCount / 2 - 1.0) - (i / tapCount + 0.5) / segments;
    const auto c = cubics[i] = impulse.cubic(middle, 1.0 / segments);
    cubics[cubics.size() - 1 - i] = {c[0], -c[1], c[2], -c[3]};
  }
  for (size_t i = 0; i < cubics.size(); i++) {
    for (size_t power = 0; power < 4; power++)
      cubicTaps[0][(i / tapCount * 4 + power) * cubicWidth + i % tapCount] = cubics[i][power];
  }
  if (folded && rows > 0) {
    fillFolded(*this, impulse);
    return;
  }
  for (uint64_t row = 0; row <= rows; row++) offsets.push_back(row * in / out);
  for (uint64_t row = 0; row < rows; row++) {
    const uint64_t phase = row * in % out, segment = phase * segments / out;
    const double x = 1.0 * phase * segments / out - segment - 0.5;
    float* taps =
        periodicTaps[0] + row * periodicWidth + offsets[row] - offsets[row - row % kGroupRows];
    for (size_t tap = 0; tap < tapCount; tap++) {
      const auto& c = cubics[segment * tapCount + tap];
      taps[tap] = c[0] + x * (c[1] + x * (c[2] + x * c[3]));
    }
  }
}

std::shared_ptr<const FilterTable> FilterTable::shared(uint32_t inRate, uint32_t outRate,
                                                       uint32_t quality) {
  struct Cache {
    std::mutex mutex;
    std::map<std::array<uint32_t, 3>, std::weak_ptr<const FilterTable>> tables;
  };
  // Never destroyed, as a worker may be in here while the process exits.
  static Cache& cache = *new Cache;
  const uint32_t divisor = std::gcd(inRate, outRate), in = inRate / divisor,
                 out = outRate / divisor;
  const std::lock_guard lock(cache.mutex);
  std::erase_if(cache.tables, [](const auto& entry) { return entry.second.expired(); });
  auto& entry = cache.tables[{in, out, quality}];
  auto table = entry.lock();
  if (!table) entry = table = std::shared_ptr<const FilterTable>(new FilterTable(in, out, quality));
  return table;
}

}  // namespace pwts::dsp
