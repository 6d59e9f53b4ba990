#include "filter/loudness/gated_blocks.h"

#include <algorithm>

#include "dsp/power.h"

namespace pwts::loudness {
namespace {

constexpr double kQuietestLufs = -70, kBinsPerLu = 10;
constexpr uint32_t kBins = 1000;

}  // namespace

GatedBlocks::GatedBlocks(uint32_t sources, uint32_t capacity, bool histogram)
    : capacity_(capacity),
      histogram_(histogram),
      levels_(histogram ? kBins : sources * capacity),
      sorted_(levels_.size()),
      nextOf_(sources) {
  for (uint32_t bin = 0; histogram && bin < kBins; bin++)
    levels_[bin].power =
        dsp::power(10, (kQuietestLufs + (bin + 0.5) / kBinsPerLu - toLufs(1)) / 10);
}

void GatedBlocks::add(uint32_t source, double power) {
  const double above = toLufs(power) - kQuietestLufs;
  if (!std::isfinite(above) || above < 0) return;
  if (histogram_) {
    levels_[std::min<uint32_t>(above * kBinsPerLu, kBins - 1)].count++;
  } else {
    levels_[source * capacity_ + nextOf_[source]] = {power, 1};
    nextOf_[source] = (nextOf_[source] + 1) % capacity_;
  }
}

GatedBlocks::Level GatedBlocks::meanFrom(double gate) const {
  double total = 0, blocks = 0;
  for (const auto [power, count] : levels_) {
    if (power < gate) continue;
    total += power * count;
    blocks += count;
  }
  return {blocks > 0 ? total / blocks : 0, blocks};
}

double GatedBlocks::integrated() const { return toLufs(meanFrom(meanFrom(0).power / 10).power); }

double GatedBlocks::range() {
  const double gate = meanFrom(0).power / 100, blocks = meanFrom(gate).count;
  if (blocks == 0) return 0;
  const auto end = std::copy_if(levels_.begin(), levels_.end(), sorted_.begin(), [&](Level level) {
    return level.count > 0 && level.power >= gate;
  });
  std::ranges::sort(sorted_.begin(), end, {}, &Level::power);
  const auto percentile = [&](double share) {
    auto level = sorted_.begin();
    for (double rank = std::round((blocks - 1) * share); rank >= level->count; level++)
      rank -= level->count;
    return toLufs(level->power);
  };
  return percentile(0.95) - percentile(0.1);
}

void GatedBlocks::reset() {
  for (Level& level : levels_) level.count = 0;
}

}  // namespace pwts::loudness
