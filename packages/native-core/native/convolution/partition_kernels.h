// Part of partitions.cc. One level splits a remainder modulo x^2n - t^2 into those modulo x^n - t
// and x^n + t, where t is the level's turn. Merging undoes that, but for a factor of 2.

#include "dsp/complex_vector.h"

constexpr int kGroupRows = groupRowsOf(kLanes), kRowFloats = 2 * kLanes;
constexpr int kSpectrumFloats = kGroupRows * kRowFloats;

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

// Sums the products of a group's spectra, and meanwhile fetches those of the next group.
[[gnu::always_inline]] inline void sumProducts(const Job& job, const float* spectra,
                                               Complex (&sums)[kGroupRows]) {
  const size_t count = job.partitions, ahead = job.groupFloats;
  const float *const response = spectra + job.response * kSpectrumFloats, *const end =
                                                                              spectra +
                                                                              count *
                                                                                  kSpectrumFloats;
  const float* input = spectra + job.newest * kSpectrumFloats;
#pragma GCC unroll 4
  for (int i = 0; i < kGroupRows; i++) sums[i] = {Vector{}, Vector{}};
  for (size_t at = 0; at < count * kSpectrumFloats; at += kSpectrumFloats) {
#pragma GCC unroll 8
    for (int line = 0; line < kSpectrumFloats; line += kLineFloats) {
      __builtin_prefetch(spectra + ahead + at + line);
      __builtin_prefetch(response + ahead + at + line);
    }
#pragma GCC unroll 4
    for (int i = 0; i < kGroupRows; i++) {
      const Complex a = rowAt(input, i), b = rowAt(response + at, i);
      sums[i] = {sums[i].re + a.re * b.re - a.im * b.im, sums[i].im + a.re * b.im + a.im * b.re};
    }
    if ((input += kSpectrumFloats) == end) input = spectra;
  }
}

template <bool Learns>
[[gnu::always_inline]] inline void multiplyGroup(const Job& job, size_t firstRow) {
  float* const work = job.work + firstRow * kRowFloats;
  float* const turns = job.groups + firstRow / kGroupRows * job.groupFloats;
  float* const spectra = turns + kLineFloats;
  float* const kept = spectra + (Learns ? job.response : job.newest) * kSpectrumFloats;
  __builtin_prefetch(turns + job.groupFloats);
  Complex rows[kGroupRows];
#pragma GCC unroll 4
  for (int i = 0; i < kGroupRows; i++) rows[i] = rowAt(work, i);
  splitRows(rows, broadcast(turns, 0), broadcast(turns, 1));
  crossLanes<true>(rows, turns, job.laneTurns);
#pragma GCC unroll 4
  for (int i = 0; i < kGroupRows; i++) setRow(kept, i, rows[i]);
  if constexpr (Learns) return;
  sumProducts(job, spectra, rows);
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
#pragma GCC unroll 1
    for (size_t row = 0; row < step->count; row += kGroupRows)
      multiplyGroup<Learns>(job, step->row + row);
  }
  return step;
}
