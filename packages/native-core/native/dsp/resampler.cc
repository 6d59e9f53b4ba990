#include "dsp/resampler.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

namespace pwts::dsp {

using Wide = unsigned __int128;

Resampler::Resampler(const Kernels& kernels, uint32_t channels, uint32_t inRate, uint32_t outRate,
                     uint32_t quality)
    : kernels_(kernels),
      table_(FilterTable::shared(inRate, outRate, quality)),
      channels_(channels),
      capacity_(table_->tapCount + 2 * kBlockFrames),
      history_(channels, capacity_, table_->groupSpan + 16 - table_->tapCount),
      unit_(uint64_t{table_->outStep} << (40 - std::bit_width(table_->outStep))),
      nominalStep_(unit_ / table_->outStep * table_->inStep),
      step_(nominalStep_) {
  reset();
}

void Resampler::setPace(double pace) { step_ = std::llrint(nominalStep_ * pace); }

void Resampler::reset() {
  start_ = phase_ = row_ = 0;
  end_ = delay() - 1;
  periodic_ = table_->rows > 0;
  for (uint32_t c = 0; c < channels_; c++) std::fill_n(history_[c], end_, 0.f);
}

uint32_t Resampler::inputNeeded(uint32_t frames) const {
  if (frames == 0) return 0;
  const uint64_t needed = start_ + (phase_ + Wide{frames - 1} * step_) / unit_ + table_->tapCount;
  return needed > end_ ? std::min<uint64_t>(needed - end_, UINT32_MAX) : 0;
}

uint64_t Resampler::outputFor(uint64_t inFrames) const {
  const uint64_t end = end_ + inFrames, firstEnd = start_ + table_->tapCount;
  if (end < firstEnd) return 0;
  return (Wide{end - firstEnd + 1} * unit_ - phase_ + step_ - 1) / step_;
}

uint32_t Resampler::reserve(float** planes) {
  if (capacity_ - end_ < kBlockFrames && start_ > 0) {
    for (uint32_t c = 0; c < channels_; c++)
      std::memmove(history_[c], history_[c] + start_, (end_ - start_) * sizeof(float));
    end_ -= start_;
    start_ = 0;
  }
  for (uint32_t c = 0; c < channels_; c++) planes[c] = history_[c] + end_;
  return capacity_ - end_;
}

uint32_t Resampler::pull(float* const* out, uint32_t frames) {
  const FilterTable& table = *table_;
  if (frames == 0 || start_ + table.tapCount > end_) return 0;
  const uint64_t ahead = (end_ - start_ - table.tapCount + 1) * unit_ - phase_;
  const uint32_t count = std::min<uint64_t>({(ahead + step_ - 1) / step_, frames, kBlockFrames});
  periodic_ &= step_ == nominalStep_;
  if (periodic_ && table.folded) {
    const FoldedWalk walk{table.periodicTaps[0],
                          table.periodicWidth,
                          table.edgeWidth,
                          table.groupSpan,
                          table.inStep,
                          row_,
                          start_};
    kernels_.filterFolded(history_, out, channels_, walk, count);
  } else if (periodic_) {
    const PeriodicWalk walk{
        table.periodicTaps[0], table.offsets.data(), table.periodicWidth, table.rows, row_, start_};
    kernels_.filterPeriodic(history_, out, channels_, walk, count);
  } else {
    const uint32_t wholeStep = step_ / unit_;
    const CubicWalk walk{table.cubicTaps[0], table.cubicWidth, table.segments, start_,
                         wholeStep,          phase_,           step_ % unit_,  unit_};
    kernels_.filterCubic(history_, out, channels_, walk, count);
  }
  if (periodic_) row_ = (row_ + count) % table.rows;
  const uint64_t time = phase_ + count * step_;
  start_ += time / unit_;
  phase_ = time % unit_;
  return count;
}

}  // namespace pwts::dsp
