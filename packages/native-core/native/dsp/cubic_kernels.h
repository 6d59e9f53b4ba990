// Part of kernel_bodies.h: the resampler's filter for any ratio. See CubicWalk.

// Where the next outputs lie. Worked out ahead, as that vectorises.
struct CubicPlaces {
  static constexpr int32_t kCount = 64;
  uint32_t starts[kCount], cubics[kCount];
  float x[kCount];

  // Finds `count` places, and moves the walk past them.
  void take(CubicWalk& walk, int32_t count) {
    // These doubles hold whole numbers exactly, and the half keeps a quotient off the boundary.
    const double phase = walk.phase, step = walk.phaseStep, unit = walk.unit;
    const double framesPerPart = 1 / unit, segmentsPerPart = walk.segments / unit;
    const uint32_t start = walk.start, wholeStep = walk.wholeStep, stride = 4 * walk.width;
    for (int32_t i = 0; i < count; i++) {
      const double time = phase + i * step;
      const int32_t carry = (time + 0.5) * framesPerPart;
      const double place = (time - carry * unit) * segmentsPerPart;
      const int32_t segment = place;
      starts[i] = start + i * wholeStep + carry;
      cubics[i] = segment * stride;
      x[i] = place - segment - 0.5;
    }
    // The last output fills the rest of its group, as there may be no input for another.
    for (int32_t i = count; i % kGroupRows != 0; i++) {
      starts[i] = starts[i - 1];
      cubics[i] = cubics[i - 1];
      x[i] = x[i - 1];
    }
    const uint64_t time = walk.phase + count * walk.phaseStep;
    walk.start += count * wholeStep + time / walk.unit;
    walk.phase = time % walk.unit;
  }
};

// The rows that are filtered at once: more would not fit in the registers.
constexpr int kCubicRows = 2;

// Near a ratio of 1, as when a clock's drift is corrected, most rows are `Alike`: they have the
// same cubics, which are then loaded once.
template <bool Alike, int Channels>
[[gnu::always_inline]] inline void addCubicRows(Vector (&sums)[Channels][kGroupRows], int firstRow,
                                                const float* const* in, const CubicWalk& walk,
                                                const CubicPlaces& places, size_t group) {
  const ptrdiff_t width = walk.width;
  const size_t first = group + firstRow;
  const auto add = [&](ptrdiff_t tap) __attribute__((always_inline)) {
    Vector cubic[4];
#pragma GCC unroll 4
    for (int row = 0; row < kCubicRows; row++) {
#pragma GCC unroll 4
      for (int power = 0; power < 4; power++) {
        if (Alike && row > 0) continue;
        cubic[power] = vectorAt(walk.taps + places.cubics[first + row] + power * width + tap);
        if (Alike) cubic[power] = inRegister(cubic[power]);
      }
      const float x = places.x[first + row];
      const Vector taps = ((cubic[3] * x + cubic[2]) * x + cubic[1]) * x + cubic[0];
#pragma GCC unroll 4
      for (int c = 0; c < Channels; c++)
        sums[c][firstRow + row] += vectorAt(in[c] + places.starts[first + row] + tap) * taps;
    }
  };
  ptrdiff_t low = 0, high = width - kLanes;
  for (; low < high; low += kLanes, high -= kLanes) {
    add(low);
    add(high);
  }
  if (kLanes == 16 && low == high) add(low);
}

template <int Channels>
void filterTogether(const float* const* in, float* const* out, CubicWalk walk, size_t frames) {
  CubicPlaces places;
  for (size_t frame = 0; frame < frames; frame += kGroupRows) {
    const size_t group = frame % places.kCount, left = frames - frame;
    if (group == 0) places.take(walk, left < places.kCount ? left : places.kCount);
    Vector sums[Channels][kGroupRows] = {};
#pragma GCC unroll 2
    for (size_t row = 0; row < kGroupRows; row += kCubicRows) {
      const uint32_t* cubics = places.cubics + group + row;
      bool alike = true;
      for (int other = 1; other < kCubicRows; other++) alike &= cubics[other] == cubics[0];
      if (alike)
        addCubicRows<true>(sums, row, in, walk, places, group);
      else
        addCubicRows<false>(sums, row, in, walk, places, group);
    }
    storeGroup(sums, out, frame, 0, left < kGroupRows ? left : kGroupRows);
  }
}
