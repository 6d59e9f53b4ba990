// Part of kernel_bodies.h: the resampler's filter for a whole ratio. See FoldedWalk.

template <int Channels>
[[gnu::always_inline]] inline void addFolded(Vector (&sums)[Channels][kGroupRows],
                                             const float* const* in, ptrdiff_t low, ptrdiff_t high,
                                             const float* taps, size_t width, Indices backwards) {
  Vector folds[Channels][2];
#pragma GCC unroll 4
  for (int c = 0; c < Channels; c++) {
    const Vector early = inRegister(vectorAt(in[c] + low)),
                 late = __builtin_shuffle(vectorAt(in[c] + high), backwards);
    folds[c][0] = early + late;
    folds[c][1] = early - late;
  }
#pragma GCC unroll 4
  for (size_t row = 0; row < kGroupRows; row++) {
    const Vector loaded = inRegister(vectorAt(taps + row * width));
#pragma GCC unroll 4
    for (int c = 0; c < Channels; c++) sums[c][row] += folds[c][row / 2] * loaded;
  }
}

// The outputs of a group and channel, but for the last additions.
struct FoldedGroup {
  Quad halves[2], edges;

  [[gnu::always_inline]] void setFolded(const Vector (&folded)[kGroupRows]) {
    // Distant lanes first: the large products are neighbours, and their sum would round the most.
    constexpr Indices low = kEvenLanes - (kLane & 1);
    Vector pairs[2];
#pragma GCC unroll 2
    for (int i = 0; i < 2; i++) {
      const Vector a = folded[2 * i], b = folded[2 * i + 1];
      pairs[i] = __builtin_shuffle(a, b, low) + __builtin_shuffle(a, b, low + 2);
    }
    halves[0] = addQuads(__builtin_shuffle(pairs[0], pairs[1], kEvenLanes));
    halves[1] = addQuads(__builtin_shuffle(pairs[0], pairs[1], kEvenLanes + 1));
  }

  // In doubles, or these steps would make the walk noisier than the plain one.
  [[gnu::always_inline]] Quad unfold() const {
    using Doubles = double __attribute__((vector_size(32)));
    using Order = int64_t __attribute__((vector_size(32)));
    // GCC takes one instruction for this, and four for __builtin_convertvector.
    const Quad a = halves[0], b = halves[1], e = edges;
    const Doubles all = Doubles{a[0], a[1], a[2], a[3]} + Doubles{b[0], b[1], b[2], b[3]};
    const Doubles rest = __builtin_shuffle(all, Order{2, 3, 3, 2}) * Doubles{1, 1, -1, -1} +
                         Doubles{e[0], e[1], e[2], e[3]};
    return __builtin_convertvector(__builtin_shuffle(all, Order{0, 1, 1, 0}) + rest, Quad);
  }
};

template <int Channels>
[[gnu::always_inline]] inline void filterGroup(FoldedGroup (&group)[Channels],
                                               const float* const* in, const FoldedWalk& walk,
                                               ptrdiff_t start) {
  const ptrdiff_t width = walk.width, edge = (kGroupRows - 1) * walk.step, end = start + walk.span;
  const float* const fold = walk.taps + 2 * walk.edgeWidth;
  // The edges stay out of the fold, as an output must not depend on input that is yet to come.
  // The last row has no taps in the first edge, and the first row has none in the last.
  Vector edges[Channels][kGroupRows] = {}, folded[Channels][kGroupRows] = {};
  for (ptrdiff_t tap = 0; tap < edge; tap += kLanes) {
    addProducts<0, kGroupRows - 1>(edges, in, start + tap, walk.taps + tap, width);
    addProducts<1, kGroupRows>(edges, in, end - tap - kLanes, fold - tap - kLanes, width);
  }
#pragma GCC unroll 4
  for (int c = 0; c < Channels; c++) group[c].edges = totals(edges[c]);

  Indices backwards = kLanes - 1 - kLane;
  // With fewer lanes the order is a part of the instruction.
  if constexpr (kLanes > 4) backwards = Indices(inRegister(Vector(backwards)));
  const float* taps = fold;
  for (ptrdiff_t low = start + edge, high = end - edge; low < high; low += kLanes, taps += kLanes)
    addFolded(folded, in, low, high -= kLanes, taps, width, backwards);
#pragma GCC unroll 4
  for (int c = 0; c < Channels; c++) group[c].setFolded(folded[c]);
}

template <int Channels>
void filterTogether(const float* const* in, float* const* out, FoldedWalk walk, size_t frames) {
  // Unfolding is a long chain of steps, which overlap if those of many groups come together.
  constexpr size_t kBatch = 16;
  FoldedGroup groups[kBatch][Channels];
  ptrdiff_t start = ptrdiff_t{walk.start} - walk.row * walk.step;
  for (size_t frame = 0, first = walk.row; frame < frames;) {
    const size_t needed = (first + frames - frame + kGroupRows - 1) / kGroupRows;
    const size_t batch = needed < kBatch ? needed : kBatch;
    for (size_t i = 0; i < batch; i++, start += kGroupRows * walk.step)
      filterGroup(groups[i], in, walk, start);
    for (size_t i = 0; i < batch; i++, first = 0) {
      const size_t count =
          frames - frame < kGroupRows - first ? frames - frame : kGroupRows - first;
#pragma GCC unroll 4
      for (int c = 0; c < Channels; c++)
        storeRows(groups[i][c].unfold(), out[c] + frame, first, count);
      frame += count;
    }
  }
}
