// Part of fft.cc. Pairs of samples count as complex numbers, which lie in rows of kLanes. The
// columns are transformed first, all at once, and then the rows, a transposed square at a time.

#include "dsp/complex_vector.h"

// Leaves the rows in the order of their reversed bits.
inline void transformColumns(const FftPlan& plan) {
  const size_t rows = plan.points / kLanes;
  float* const work = plan.work;
  size_t span = rows;
  for (; span >= 4; span /= 4) {
    const size_t quarter = span / 4, stride = rows / span;
    for (size_t first = 0; first < rows; first += span) {
      for (size_t i = 0, at = first; i < quarter; i++, at++) {
        const Complex a = rowAt(work, at), b = rowAt(work, at + quarter),
                      c = rowAt(work, at + 2 * quarter), d = rowAt(work, at + 3 * quarter);
        const Complex even = a + c, odd = b + d, turned = timesI(b - d);
        Complex second = even - odd, third = a - c - turned, fourth = a - c + turned;
        if (i > 0) {
          second = second * broadcast(plan.columnTurns, 2 * i * stride);
          third = third * broadcast(plan.columnTurns, i * stride);
          fourth = fourth * broadcast(plan.columnTurns, 3 * i * stride);
        }
        setRow(work, at, even + odd);
        setRow(work, at + quarter, second);
        setRow(work, at + 2 * quarter, third);
        setRow(work, at + 3 * quarter, fourth);
      }
    }
  }
  for (size_t at = 0; span == 2 && at < rows; at += 2) {
    const Complex a = rowAt(work, at), b = rowAt(work, at + 1);
    setRow(work, at, a + b);
    setRow(work, at + 1, a - b);
  }
}

template <int Bit = kLanes / 2>
[[gnu::always_inline]] inline void transposeSquare(Complex (&square)[kLanes]) {
#pragma GCC unroll 16
  for (int i = 0; i < kLanes; i++) {
    if (!(i & Bit)) exchangeLanes<Bit>(square[i], square[i + Bit]);
  }
  if constexpr (Bit > 1) transposeSquare<Bit / 2>(square);
}

// Also leaves the order of reversed bits.
template <int Half = kLanes / 2>
[[gnu::always_inline]] inline void transformSquare(Complex* square) {
#pragma GCC unroll 8
  for (int i = 0; i < Half; i++) {
    const Complex difference = square[i] - square[i + Half];
    square[i] = square[i] + square[i + Half];
    square[i + Half] = i == 0          ? difference
                       : 2 * i == Half ? Complex{difference.im, -difference.re}
                                       : difference * broadcast(kSixteenths, i * 8 / Half);
  }
  if constexpr (Half > 1) {
    transformSquare<Half / 2>(square);
    transformSquare<Half / 2>(square + Half);
  }
}

// Writes two planes, or with `Woven` pairs to `real` alone, the imaginary part first.
template <bool Woven>
void transformRows(const FftPlan& plan, float* real, float* imaginary) {
  const size_t rows = plan.points / kLanes;
  const float *const work = plan.work, *const turns = plan.rowTurns;
  const uint32_t* const places = plan.rowPlaces;
  for (size_t first = 0; first < rows; first += kLanes) {
    Complex square[kLanes];
#pragma GCC unroll 16
    for (int i = 0; i < kLanes; i++)
      square[i] = rowAt(work, places[first + i]) * rowAt(turns, first + i);
    transposeSquare(square);
    transformSquare(square);
#pragma GCC unroll 16
    for (int i = 0; i < kLanes; i++) {
      const size_t at = first + rows * reverseBits(i, kLanes);
      if constexpr (Woven) {
        constexpr Indices inTurns = kLane / 2 + kLane % 2 * kLanes;
        vectorAt(real + 2 * at) = __builtin_shuffle(square[i].im, square[i].re, inTurns);
        vectorAt(real + 2 * at + kLanes) =
            __builtin_shuffle(square[i].im, square[i].re, inTurns + kLanes / 2);
      } else {
        vectorAt(real + at) = square[i].re;
        vectorAt(imaginary + at) = square[i].im;
      }
    }
  }
}

[[gnu::always_inline]] inline Complex backwards(const float* real, const float* imaginary) {
  return {__builtin_shuffle(vectorAt(real), kLanes - 1 - kLane),
          __builtin_shuffle(vectorAt(imaginary), kLanes - 1 - kLane)};
}

// Goes between the spectrum of the pairs and that of the samples, in which each bin depends on
// itself and on its mirror image. Leaves out bin 0, and may work in place.
template <bool Forward>
void mirror(const FftPlan& plan, const float* real, const float* imaginary, float* toReal,
            float* toImaginary) {
  const size_t points = plan.points;
  const float* const turns = plan.mirrorTurns;
  constexpr float scale = Forward ? 0.5f : 1;
  for (size_t row = 0; row < points / 2 / kLanes; row++) {
    const size_t low = row * kLanes + 1, high = points - low - (kLanes - 1);
    const Complex a{vectorAt(real + low), vectorAt(imaginary + low)},
        b = conjugate(backwards(real + high, imaginary + high));
    const Complex turn = rowAt(turns, row), odd = (a - b) * (Forward ? turn : conjugate(turn));
    const Complex lower = a + b + odd, upper = conjugate(a + b - odd);
    vectorAt(toReal + low) = lower.re * scale;
    vectorAt(toImaginary + low) = lower.im * scale;
    vectorAt(toReal + high) = __builtin_shuffle(upper.re * scale, kLanes - 1 - kLane);
    vectorAt(toImaginary + high) = __builtin_shuffle(upper.im * scale, kLanes - 1 - kLane);
  }
}

inline void forward(const FftPlan& plan, const float* samples, float* real, float* imaginary) {
  for (size_t row = 0; row < plan.points / kLanes; row++) {
    const Complex pairs = rowAt(samples, row);
    setRow(plan.work, row,
           {__builtin_shuffle(pairs.re, pairs.im, kLane * 2),
            __builtin_shuffle(pairs.re, pairs.im, kLane * 2 + 1)});
  }
  transformColumns(plan);
  transformRows<false>(plan, real, imaginary);
  const float even = real[0], odd = imaginary[0];
  mirror<true>(plan, real, imaginary, real, imaginary);
  real[0] = even + odd;
  imaginary[0] = even - odd;
}

// Swapping the real and imaginary parts before and after a transform inverts it.
inline void inverse(const FftPlan& plan, const float* real, const float* imaginary,
                    float* samples) {
  float *const pairsReal = plan.spare, *const pairsImaginary = plan.spare + plan.points;
  pairsReal[0] = real[0] + imaginary[0];
  pairsImaginary[0] = real[0] - imaginary[0];
  mirror<false>(plan, real, imaginary, pairsReal, pairsImaginary);
  for (size_t at = 0; at < plan.points; at += kLanes)
    setRow(plan.work, at / kLanes, {vectorAt(pairsImaginary + at), vectorAt(pairsReal + at)});
  transformColumns(plan);
  transformRows<true>(plan, samples, nullptr);
}
