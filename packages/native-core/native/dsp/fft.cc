#include "dsp/fft.h"

#include <utility>

#include "dsp/turns.h"

namespace pwts::dsp {
namespace {

// The first eight steps clockwise round a circle of sixteen.
constexpr float kCos = 0.92387953251f, kSin = 0.38268343237f, kDiagonal = M_SQRT1_2;
constexpr float kSixteenths[] = {1, 0,  kCos,  -kSin, kDiagonal,  -kDiagonal, kSin,  -kCos,
                                 0, -1, -kSin, -kCos, -kDiagonal, -kDiagonal, -kCos, -kSin};

#define PWTS_KERNEL_BODIES "dsp/fft_kernels.h"
#include "dsp/each_instruction_set.h"

}  // namespace

Fft::Fft(uint32_t size, size_t instructionSet)
    : size(size), instructionSet_(instructionSet), arrays_(5, size) {
  const size_t points = size / 2;
  // A transform needs at least one square of lanes.
  while (instructionSet_ > 0 && lanesOf(instructionSet_) * lanesOf(instructionSet_) > points)
    instructionSet_--;
  const size_t lanes = lanesOf(instructionSet_), rows = points / lanes;
  for (size_t row = 0; row < rows; row++) rowPlaces_.push_back(reverseBits(row, rows));
  plan_ = {points, arrays_[0], arrays_[1], arrays_[2], arrays_[3], arrays_[4], rowPlaces_.data()};
  for (size_t row = 0; row < rows; row++) setTurn(plan_.columnTurns, 1, row, -1.0 * row / rows);
  for (size_t i = 0; i < points; i++)
    setTurn(plan_.rowTurns, lanes, i, -1.0 * (i / lanes) * (i % lanes) / points);
  for (size_t i = 0; i < points / 2; i++)
    setTurn(plan_.mirrorTurns, lanes, i, -0.25 - (i + 1.0) / size);
}

void Fft::forward(const float* samples, float* real, float* imaginary) {
  PWTS_KERNEL_FOR(instructionSet_, forward)(plan_, samples, real, imaginary);
}

void Fft::inverse(const float* real, const float* imaginary, float* samples) {
  PWTS_KERNEL_FOR(instructionSet_, inverse)(plan_, real, imaginary, samples);
}

}  // namespace pwts::dsp
