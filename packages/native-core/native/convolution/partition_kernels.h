// Part of partitions.cc. One level splits a remainder modulo x^2n - t^2 into those modulo x^n - t
// and x^n + t, where t is the level's turn. Merging undoes that, but for a factor of 2.

#include "dsp/complex_vector.h"

constexpr int kGroupRows = groupRowsOf(kLanes), kRowFloats = 2 * kLanes;
constexpr int kSpectrumFloats = kGroupRows * kRowFloats;
// Two kilobytes, in partitions.
constexpr size_t kFetchAhead = 512 / kSpectrumFloats;

[[gnu::always_inline]] inline void split(Complex& low, Complex& high, Complex turn) {
  const Complex sum{low.re + high.re * turn.re - high.im * turn.im,
                    low.im + high.re * turn.im + high.im * turn.re};
  high = {2 * low.re - sum.re, 2 * low.im - sum.im};
  low = sum;
}

[[gnu::always_inline]] inline void merge(Complex& low, Complex& high, Complex turn) {
  const Complex difference = low - high;
  low = low + high;
  high = difference * conjugate(turn);
}

template <int Rows>
[[gnu::always_inline]] inline void splitRows(Complex (&rows)[Rows], Complex first, Complex second) {
  split(rows[0], rows[Rows / 2], first);
  if constexpr (Rows == 4) {
    split(rows[1], rows[3], first);
    split(rows[0], rows[1], second);
    split(rows[2], rows[3], timesI(second));
  }
}

template <int Rows>
[[gnu::always_inline]] inline void mergeRows(Complex (&rows)[Rows], Complex first, Complex second) {
  if constexpr (Rows == 4) {
    merge(rows[0], rows[1], second);
    merge(rows[2], rows[3], timesI(second));
    merge(rows[1], rows[3], first);
  }
  merge(rows[0], rows[Rows / 2], first);
}

template <Step::Action Action>
[[gnu::always_inline]] inline void runPass(const Job& job, const Step& step) {
  const Complex first = broadcast(step.turns, 0), second = broadcast(step.turns, 1);
  const size_t quarter = step.quarter, end = step.row + step.count;
  const float *const older = job.older, *const newer = job.newer;
  float *const work = job.work, *const sums = job.sums;
  for (size_t row = step.row; row < end; row++) {
    Complex rows[4];
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
      const size_t at = row + i * quarter;
      rows[i] = Action == Step::kSplitInput
                    ? Complex{vectorAt(older + at * kLanes), vectorAt(newer + at * kLanes)}
                    : rowAt(work, at);
    }
    if constexpr (Action < Step::kMultiply) splitRows(rows, first, second);
    if constexpr (Action > Step::kMultiply) mergeRows(rows, first, second);
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
      const size_t at = row + i * quarter;
      if constexpr (Action == Step::kMergeOutput) vectorAt(sums + at * kLanes) += rows[i].im;
      if constexpr (Action != Step::kMergeOutput) setRow(work, at, rows[i]);
    }
  }
}

// The levels within rows, down to single bins or back. Each turn is the product of one for the
// group and one for the lane, as a table of them all would be larger than a spectrum.
template <bool Splits, int Level = 0>
[[gnu::always_inline]] inline void crossLanes(Complex (&rows)[kGroupRows], const float* groupTurns,
                                              const float* laneTurns) {
  constexpr int kBit = kLanes / 2 >> Level, kPairs = kGroupRows / 2;
  if constexpr (!Splits && kBit > 1) crossLanes<Splits, Level + 1>(rows, groupTurns, laneTurns);
#pragma GCC unroll 2
  for (int pair = 0; pair < kPairs; pair++) {
    Complex &low = rows[2 * pair], &high = rows[2 * pair + 1];
    const Complex turn =
        broadcast(groupTurns, kPairs + Level) * rowAt(laneTurns, Level * kPairs + pair);
    if constexpr (!Splits) merge(low, high, turn);
    exchangeLanes<kBit>(low, high);
    if constexpr (Splits) split(low, high, turn);
  }
  if constexpr (Splits && kBit > 1) crossLanes<Splits, Level + 1>(rows, groupTurns, laneTurns);
}

[[gnu::always_inline]] inline void fetch(const float* spectrum) {
#pragma GCC unroll 8
  for (int line = 0; line < kSpectrumFloats; line += kLineFloats)
    __builtin_prefetch(spectrum + line);
}

inline size_t slotOf(const Job& job, size_t age) {
  return job.newest + age - (job.newest + age < job.partitions ? 0 : job.partitions);
}

// Adds the products of the partitions from `first` to before `end`, for the block that is `ahead`
// of the newest.
template <bool Fetches>
[[gnu::always_inline]] inline void addProducts(const Job& job, const float* spectra, size_t first,
                                               size_t end, size_t ahead,
                                               Complex (&sums)[kGroupRows]) {
  const float* const response = spectra + job.response * kSpectrumFloats;
  for (size_t p = first; p < end; p++) {
    if (Fetches && p + kFetchAhead < end) {
      fetch(spectra + slotOf(job, p + kFetchAhead) * kSpectrumFloats);
      fetch(response + (p + kFetchAhead) * kSpectrumFloats);
    }
    const float* const input = spectra + slotOf(job, p - ahead) * kSpectrumFloats;
#pragma GCC unroll 4
    for (int i = 0; i < kGroupRows; i++) {
      const Complex a = rowAt(input, i), b = rowAt(response + p * kSpectrumFloats, i);
      sums[i] = {sums[i].re + a.re * b.re - a.im * b.im, sums[i].im + a.re * b.im + a.im * b.re};
    }
  }
}

// Sums what earlier input gives to this block and to the rest of its batch.
[[gnu::noinline]] inline void sumBatch(const Job& job, float* spectra) {
  for (size_t ahead = 0; ahead < kBatch; ahead++) {
    Complex sums[kGroupRows];
#pragma GCC unroll 4
    for (int i = 0; i < kGroupRows; i++) sums[i] = {Vector{}, Vector{}};
    if (ahead == 0) addProducts<true>(job, spectra, 1, job.partitions, 0, sums);
    if (ahead > 0) addProducts<false>(job, spectra, 1 + ahead, job.partitions, ahead, sums);
#pragma GCC unroll 4
    for (int i = 0; i < kGroupRows; i++)
      setRow(spectra + (job.batchSums + ahead) * kSpectrumFloats, i, sums[i]);
  }
}

// The groups take turns to begin a batch.
inline size_t placeInBatch(const Job& job, size_t group) { return (job.blocks + group) % kBatch; }

// The partitions whose products are not among the sums of a batch.
inline size_t freshPartitions(const Job& job, size_t group) {
  return job.batchSums > 0 ? placeInBatch(job, group) + 1 : job.partitions;
}

// Between cycles other programs empty the caches, and then waiting for memory is most of the cost.
[[gnu::always_inline]] inline void fetchGroup(const Job& job, size_t group) {
  const float* const spectra = job.groups + group * job.groupFloats + kLineFloats;
  __builtin_prefetch(spectra - kLineFloats);
  size_t count = freshPartitions(job, group);
  if (job.batchSums > 0) {
    fetch(spectra + (job.batchSums + count - 1) * kSpectrumFloats);
    if (count == 1) count = kFetchAhead < job.partitions ? kFetchAhead + 1 : job.partitions;
  }
  for (size_t p = 0; p < count; p++) {
    fetch(spectra + slotOf(job, p) * kSpectrumFloats);
    fetch(spectra + (job.response + p) * kSpectrumFloats);
  }
}

template <bool Learns>
[[gnu::always_inline]] inline void multiplyGroup(const Job& job, size_t group) {
  float* const work = job.work + group * kSpectrumFloats;
  float* const turns = job.groups + group * job.groupFloats;
  float* const spectra = turns + kLineFloats;
  float* const kept = spectra + (Learns ? job.response : job.newest) * kSpectrumFloats;
  const size_t place = placeInBatch(job, group);
  if (!Learns && job.batchSums > 0 && place == 0 && !job.repeats) sumBatch(job, spectra);
  Complex rows[kGroupRows];
#pragma GCC unroll 4
  for (int i = 0; i < kGroupRows; i++) rows[i] = rowAt(work, i);
  splitRows(rows, broadcast(turns, 0), broadcast(turns, 1));
  crossLanes<true>(rows, turns, job.laneTurns);
#pragma GCC unroll 4
  for (int i = 0; i < kGroupRows; i++) setRow(kept, i, rows[i]);
  if constexpr (Learns) return;
  const float* const batched = spectra + (job.batchSums + place) * kSpectrumFloats;
#pragma GCC unroll 4
  for (int i = 0; i < kGroupRows; i++)
    rows[i] = job.batchSums > 0 ? rowAt(batched, i) : Complex{Vector{}, Vector{}};
  addProducts<false>(job, spectra, 0, freshPartitions(job, group), 0, rows);
  crossLanes<false>(rows, turns, job.laneTurns);
  mergeRows(rows, broadcast(turns, 0), broadcast(turns, 1));
#pragma GCC unroll 4
  for (int i = 0; i < kGroupRows; i++) setRow(work, i, rows[i]);
}

// Runs the steps that are due after `frames`, and returns the next.
template <bool Learns>
const Step* runSteps(const Job& job, const Step* step, uint32_t frames) {
  for (; step->due <= frames; step++) {
    if (step->action == Step::kSplitInput) runPass<Step::kSplitInput>(job, *step);
    if (step->action == Step::kSplit) runPass<Step::kSplit>(job, *step);
    if (step->action == Step::kMerge && !Learns) runPass<Step::kMerge>(job, *step);
    if (step->action == Step::kMergeOutput && !Learns) runPass<Step::kMergeOutput>(job, *step);
    if (step->action != Step::kMultiply) continue;
    const size_t first = step->row / kGroupRows, end = first + step->count / kGroupRows;
    for (size_t group = first; !Learns && group < end; group++) fetchGroup(job, group);
#pragma GCC unroll 1
    for (size_t group = first; group < end; group++) multiplyGroup<Learns>(job, group);
  }
  return step;
}
