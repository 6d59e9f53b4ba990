// Part of kernel_bodies.h: the periodic filter, and what all filters share. Each sums from the two
// ends of a row to its middle, where the taps are large, so that length adds no rounding noise.

// Loads are the bottleneck, and GCC would repeat one for each use.
[[gnu::always_inline]] inline Vector inRegister(Vector loaded) {
#ifdef __x86_64__
  asm("" : "+v"(loaded));
#endif
  return loaded;
}

// In each group of four lanes: a0 + a1, a2 + a3, b0 + b1, b2 + b3.
inline Vector addPairs(Vector a, Vector b) {
  return __builtin_shuffle(a, b, kEvenLanes) + __builtin_shuffle(a, b, kEvenLanes + 1);
}

// The sum of the groups of four lanes.
inline Quad addQuads(Vector all) {
  if constexpr (kLanes > 8) all += __builtin_shuffle(all, kLane ^ 8);
  if constexpr (kLanes > 4) all += __builtin_shuffle(all, kLane ^ 4);
  return Quad{all[0], all[1], all[2], all[3]};
}

// The sum of the lanes of each of four vectors.
inline Quad totals(const Vector (&sums)[kGroupRows]) {
  return addQuads(addPairs(addPairs(sums[0], sums[1]), addPairs(sums[2], sums[3])));
}

// Writes `count` of a group's outputs, from row `first` on.
[[gnu::always_inline]] inline void storeRows(Quad group, float* out, size_t first, size_t count) {
  if (count == kGroupRows) [[likely]] {
    *reinterpret_cast<Quad*>(out) = group;
    return;
  }
  for (size_t row = 0; row < kGroupRows; row++) {
    if (row - first < count) out[row - first] = group[row];
  }
}

template <int Channels>
[[gnu::always_inline]] inline void storeGroup(const Vector (&sums)[Channels][kGroupRows],
                                              float* const* out, size_t frame, size_t first,
                                              size_t count) {
#pragma GCC unroll 4
  for (int c = 0; c < Channels; c++) storeRows(totals(sums[c]), out[c] + frame, first, count);
}

template <size_t FirstRow = 0, size_t EndRow = kGroupRows, int Channels>
[[gnu::always_inline]] inline void addProducts(Vector (&sums)[Channels][kGroupRows],
                                               const float* const* in, ptrdiff_t at,
                                               const float* taps, size_t width) {
#pragma GCC unroll 4
  for (size_t row = FirstRow; row < EndRow; row++) {
    const Vector loaded = inRegister(vectorAt(taps + row * width));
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
