// Part of kernel_bodies.h: sums and gains.

void accumulate(float* __restrict out, const float* __restrict in, uint32_t frames) {
  for (size_t i = 0; i < frames; i++) out[i] += in[i];
}

void add(float* __restrict out, const float* first, const float* second, uint32_t frames) {
  size_t i = 0;
  for (; i + 4 * kLanes <= frames; i += 4 * kLanes) {
    for (size_t k = i; k < i + 4 * kLanes; k += kLanes)
      vectorAt(out + k) = vectorAt(first + k) + vectorAt(second + k);
  }
  for (; i < frames; i++) out[i] = first[i] + second[i];
}

void copyFinite(float* __restrict out, const float* __restrict in, uint32_t frames) {
  for (size_t i = 0; i < frames; i++) out[i] = finite(in[i]);
}

// Sums `Count` vectors, from frame `at` on.
template <int Count>
void mixRun(float* out, const float* const* in, const MixTerm* terms, uint32_t count, size_t at) {
  Vector sums[Count] = {};
  for (const MixTerm* term = terms; term < terms + count; term++) {
    for (size_t k = 0; k < Count; k++)
      sums[k] += vectorAt(in[term->input] + at + k * kLanes) * term->gain;
  }
  for (size_t k = 0; k < Count; k++) vectorAt(out + at + k * kLanes) = sums[k];
}

void mix(float* out, const float* const* in, const MixTerm* terms, uint32_t count,
         uint32_t frames) {
  size_t i = 0;
  for (; i + 8 * kLanes <= frames; i += 8 * kLanes) mixRun<8>(out, in, terms, count, i);
  for (; i + kLanes <= frames; i += kLanes) mixRun<1>(out, in, terms, count, i);
  // The compiler may not fuse the products of a scalar sum, which would round them differently.
  for (; i < frames; i++) {
    Quad sum{};
    for (const MixTerm* term = terms; term < terms + count; term++)
      sum += Quad{in[term->input][i]} * term->gain;
    out[i] = sum[0];
  }
}

void amplify(float* samples, float gain, float slope, int32_t distance, uint32_t frames) {
  for (int32_t i = 0; i < static_cast<int32_t>(frames); i++)
    samples[i] *= gain + slope * (distance - i);
}
