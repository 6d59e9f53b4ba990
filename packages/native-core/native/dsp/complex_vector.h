// Included once for each instruction set, after vector.h: a complex number in each lane.

struct Complex {
  Vector re, im;
};

[[gnu::always_inline]] inline Complex operator+(Complex a, Complex b) {
  return {a.re + b.re, a.im + b.im};
}
[[gnu::always_inline]] inline Complex operator-(Complex a, Complex b) {
  return {a.re - b.re, a.im - b.im};
}
[[gnu::always_inline]] inline Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
[[gnu::always_inline]] inline Complex conjugate(Complex a) { return {a.re, -a.im}; }
[[gnu::always_inline]] inline Complex timesI(Complex a) { return {-a.im, a.re}; }

// In memory, a row is a vector of real parts followed by one of imaginary parts.
[[gnu::always_inline]] inline Complex rowAt(const float* rows, size_t row) {
  return {vectorAt(rows + 2 * kLanes * row), vectorAt(rows + 2 * kLanes * row + kLanes)};
}
[[gnu::always_inline]] inline void setRow(float* rows, size_t row, Complex value) {
  vectorAt(rows + 2 * kLanes * row) = value.re;
  vectorAt(rows + 2 * kLanes * row + kLanes) = value.im;
}

// One of an array of complex numbers, in every lane.
[[gnu::always_inline]] inline Complex broadcast(const float* pairs, size_t index) {
  return {pairs[2 * index] - Vector{}, pairs[2 * index + 1] - Vector{}};
}

// Exchanges the lanes of `a` whose number has `Bit` for the lanes of `b` whose number lacks it.
// Doing so for each bit, between the rows whose numbers differ by it, transposes a square.
template <int Bit>
[[gnu::always_inline]] inline void exchangeLanes(Complex& a, Complex& b) {
  constexpr Indices lower = kLane + (kLane & Bit) / Bit * (kLanes - Bit), upper = lower + Bit;
  const Complex first = a;
  a = {__builtin_shuffle(first.re, b.re, lower), __builtin_shuffle(first.im, b.im, lower)};
  b = {__builtin_shuffle(first.re, b.re, upper), __builtin_shuffle(first.im, b.im, upper)};
}
