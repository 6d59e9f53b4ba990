// Part of kernel_bodies.h: the resampler's filters. Both walks sum from the two ends of a row to
// its middle, where the taps are large, so that a longer filter does not add rounding noise.

// In each group of four lanes: a0 + a1, a2 + a3, b0 + b1, b2 + b3.
inline Vector addPairs(Vector a, Vector b) {
  constexpr Indices even = (kLane & ~3) + (kLane & 1) * 2 + (kLane & 2) * (kLanes / 2);
  return __builtin_shuffle(a, b, even) + __builtin_shuffle(a, b, even + 1);
}

// The sum of the lanes of each of four vectors.
inline Quad totals(const Vector (&sums)[kGroupRows]) {
  Vector all = addPairs(addPairs(sums[0], sums[1]), addPairs(sums[2], sums[3]));
  if constexpr (kLanes > 8) all += __builtin_shuffle(all, kLane ^ 8);
  if constexpr (kLanes > 4) all += __builtin_shuffle(all, kLane ^ 4);
  return Quad{all[0], all[1], all[2], all[3]};
}

// Writes `count` of a group's outputs, from row `first` on, to frame `frame`.
template <int Channels>
[[gnu::always_inline]] inline void storeGroup(const Vector (&sums)[Channels][kGroupRows],
                                              float* const* out, size_t frame, size_t first,
                                              size_t count) {
#pragma GCC unroll 4
  for (int c = 0; c < Channels; c++) {
    const Quad group = totals(sums[c]);
    if (count == kGroupRows) [[likely]] {
      *reinterpret_cast<Quad*>(out[c] + frame) = group;
      continue;
    }
    for (size_t row = 0; row < kGroupRows; row++) {
      if (row - first < count) out[c][frame + row - first] = group[row];
    }
  }
}

template <int Channels>
[[gnu::always_inline]] inline void addProducts(Vector (&sums)[Channels][kGroupRows],
                                               const float* const* in, ptrdiff_t at,
                                               const float* taps, size_t width) {
#pragma GCC unroll 4
  for (size_t row = 0; row < kGroupRows; row++) {
    Vector loaded = vectorAt(taps + row * width);
#ifdef __x86_64__
    // Loads are the bottleneck, and GCC would repeat this one for each channel.
    asm("" : "+v"(loaded));
#endif
#pragma GCC unroll 4
    for (int c = 0; c < Channels; c++) sums[c][row] += vectorAt(in[c] + at) * loaded;
  }
}

template <int Channels>
void filterTogether(const float* const* in, float* const* out, PeriodicWalk walk, size_t frames) {
  const ptrdiff_t width = walk.width;
  ptrdiff_t origin = ptrdiff_t{walk.start} - walk.offsets[walk.row];
  for (size_t frame = 0, row = walk.row; frame < frames;) {
    const size_t first = row % kGroupRows, group = row - first;
    const ptrdiff_t start = origin + walk.offsets[group];
    const float* taps = walk.taps + group * width;
    Vector sums[Channels][kGroupRows] = {};
    ptrdiff_t low = 0, high = width - kLanes;
    for (; low < high; low += kLanes, high -= kLanes) {
      addProducts(sums, in, start + low, taps + low, width);
      addProducts(sums, in, start + high, taps + high, width);
    }
    if (low == high) addProducts(sums, in, start + low, taps + low, width);
    size_t count = kGroupRows - first;
    if (count > walk.rows - row) count = walk.rows - row;
    if (count > frames - frame) count = frames - frame;
    storeGroup(sums, out, frame, first, count);
    frame += count;
    row += count;
    if (row < walk.rows) continue;
    origin += walk.offsets[row];
    row = 0;
  }
}

// The filter of one output of a CubicWalk.
struct CubicRow {
  const float* coefficients;
  size_t start;
  float x;
};

template <int Channels>
[[gnu::always_inline]] inline void addProducts(Vector (&sums)[Channels][kGroupRows],
                                               const float* const* in,
                                               const CubicRow (&rows)[kGroupRows], size_t tap,
                                               size_t width) {
#pragma GCC unroll 4
  for (size_t row = 0; row < kGroupRows; row++) {
    const float* at = rows[row].coefficients + tap;
    Vector taps = vectorAt(at + 3 * width);
    for (int power = 2; power >= 0; power--)
      taps = taps * rows[row].x + vectorAt(at + power * width);
#pragma GCC unroll 4
    for (int c = 0; c < Channels; c++)
      sums[c][row] += vectorAt(in[c] + rows[row].start + tap) * taps;
  }
}

template <int Channels>
void filterTogether(const float* const* in, float* const* out, CubicWalk walk, size_t frames) {
  const ptrdiff_t width = walk.width;
  const double segmentsPerPart = 1.0 * walk.segments / walk.unit;
  for (size_t frame = 0; frame < frames; frame += kGroupRows) {
    const size_t count = frames - frame < kGroupRows ? frames - frame : kGroupRows;
    CubicRow rows[kGroupRows];
#pragma GCC unroll 4
    for (size_t row = 0; row < kGroupRows; row++) {
      const double place = static_cast<int64_t>(walk.phase) * segmentsPerPart;
      const int32_t segment = place;
      rows[row] = {walk.taps + 4 * segment * width, walk.start,
                   static_cast<float>(place - segment - 0.5)};
      // The last output fills the rest of its group, as there may be no input for another.
      if (frame + row + 1 >= frames) continue;
      walk.phase += walk.phaseStep;
      const bool carry = walk.phase >= walk.unit;
      walk.phase -= carry ? walk.unit : 0;
      walk.start += walk.wholeStep + carry;
    }
    Vector sums[Channels][kGroupRows] = {};
    ptrdiff_t low = 0, high = width - kLanes;
    for (; low < high; low += kLanes, high -= kLanes) {
      addProducts(sums, in, rows, low, width);
      addProducts(sums, in, rows, high, width);
    }
    if (low == high) addProducts(sums, in, rows, low, width);
    storeGroup(sums, out, frame, 0, count);
  }
}

// Channels that are filtered together load each tap once, as far as the registers go.
template <class Walk>
void filter(const float* const* in, float* const* out, uint32_t channels, const Walk& walk,
            uint32_t frames) {
  uint32_t c = 0;
  if constexpr (kLanes == 16) {
    for (; c + 4 <= channels; c += 4) filterTogether<4>(in + c, out + c, walk, frames);
  }
  for (; c + 2 <= channels; c += 2) filterTogether<2>(in + c, out + c, walk, frames);
  if (c < channels) filterTogether<1>(in + c, out + c, walk, frames);
}
