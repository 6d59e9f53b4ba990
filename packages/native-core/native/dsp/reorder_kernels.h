// Part of kernel_bodies.h: between planes and the floats of more than two channels in turns.

inline void transpose(Quad (&rows)[4]) {
  using Order = int32_t __attribute__((vector_size(16)));
  constexpr Order low{0, 4, 1, 5}, high{2, 6, 3, 7};
  for (int pass = 0; pass < 2; pass++) {
    const Quad a = rows[0], b = rows[1], c = rows[2], d = rows[3];
    rows[0] = __builtin_shuffle(a, c, low);
    rows[1] = __builtin_shuffle(a, c, high);
    rows[2] = __builtin_shuffle(b, d, low);
    rows[3] = __builtin_shuffle(b, d, high);
  }
}

// Moves `frames` frames, in squares of four, between `woven` and the planes from `first` on.
inline void reorderAny(const float* woven, float* const* planes, size_t channels, size_t first,
                       size_t frames) {
  const size_t squared = channels < 4 ? 0 : frames & ~size_t{3};
  for (size_t group = 0; squared > 0 && group < channels; group += 4) {
    const size_t c = group + 4 > channels ? channels - 4 : group;
    float* const out[] = {planes[c], planes[c + 1], planes[c + 2], planes[c + 3]};
    for (size_t i = 0; i < squared; i += 4) {
      Quad rows[4];
      for (size_t k = 0; k < 4; k++)
        rows[k] = *reinterpret_cast<const Quad*>(woven + (i + k) * channels + c);
      transpose(rows);
      for (size_t k = 0; k < 4; k++) *reinterpret_cast<Quad*>(out[k] + first + i) = rows[k];
    }
  }
  for (size_t c = 0; squared < frames && c < channels; c++) {
    for (size_t i = squared; i < frames; i++) planes[c][first + i] = woven[i * channels + c];
  }
}

inline void reorderAny(float* woven, const float* const* planes, size_t channels, size_t first,
                       size_t frames) {
  const size_t squared = channels < 4 ? 0 : frames & ~size_t{3};
  for (size_t group = 0; squared > 0 && group < channels; group += 4) {
    const size_t c = group + 4 > channels ? channels - 4 : group;
    const float* const in[] = {planes[c], planes[c + 1], planes[c + 2], planes[c + 3]};
    for (size_t i = 0; i < squared; i += 4) {
      Quad rows[4];
      for (size_t k = 0; k < 4; k++) rows[k] = *reinterpret_cast<const Quad*>(in[k] + first + i);
      transpose(rows);
      for (size_t k = 0; k < 4; k++)
        *reinterpret_cast<Quad*>(woven + (i + k) * channels + c) = rows[k];
    }
  }
  for (size_t c = 0; squared < frames && c < channels; c++) {
    for (size_t i = squared; i < frames; i++) woven[i * channels + c] = planes[c][first + i];
  }
}

// With 16 lanes, one instruction picks any of two vectors' lanes, which beats the squares.
template <bool ToPlanes, int Channels>
[[gnu::always_inline]] inline void pickLanes(const Vector (&in)[Channels],
                                             Vector (&out)[Channels]) {
#pragma GCC unroll 8
  for (int j = 0; j < Channels; j++) {
    // Where each lane comes from, counted through all of `in`.
    const Indices place = kLane + j * kLanes;
    const Indices source =
        ToPlanes ? kLane * Channels + j : place % Channels * kLanes + place / Channels;
    out[j] = __builtin_shuffle(in[0], in[1], source);
#pragma GCC unroll 8
    for (int k = 2; k < Channels; k++)
      out[j] =
          __builtin_shuffle(out[j], in[k], source / kLanes == k ? source % kLanes + kLanes : kLane);
  }
}

// A shuffle of a and b that gives, in each group of four lanes: a0, a2, b0, b2.
constexpr Indices kEvenLanes = (kLane & ~3) + (kLane & 1) * 2 + (kLane & 2) * (kLanes / 2);

// In each group of four lanes: pair `first` of `from`, then pair `second`. A group has two pairs,
// which are counted through all of `from`.
[[gnu::always_inline]] inline Vector joinPairs(const Vector* from, int first, int second) {
  const Indices pair = (kLane & 2) == 0 ? first % 2 * 2 : second % 2 * 2 + kLanes;
  return __builtin_shuffle(from[first / 2], from[second / 2], (kLane & ~3) + pair + (kLane & 1));
}

// With 8 lanes, only shuffles within a half are quick. So each half takes four frames, and an even
// number of channels is sorted as stereo pairs.
template <bool ToPlanes, int Channels>
[[gnu::always_inline]] inline void sortPairs(const Vector (&in)[Channels],
                                             Vector (&out)[Channels]) {
  constexpr int kPairs = Channels / 2;
  constexpr Indices inTurns = (kLane & ~3) + (kLane & 2) / 2 + (kLane & 1) * kLanes;
  if constexpr (ToPlanes) {
#pragma GCC unroll 4
    for (int p = 0; p < kPairs; p++) {
      const Vector early = joinPairs(in, p, p + kPairs),
                   late = joinPairs(in, p + 2 * kPairs, p + 3 * kPairs);
      out[2 * p] = __builtin_shuffle(early, late, kEvenLanes);
      out[2 * p + 1] = __builtin_shuffle(early, late, kEvenLanes + 1);
    }
  } else {
    Vector stereo[Channels];
#pragma GCC unroll 8
    for (int c = 0; c < Channels; c++)
      stereo[c] = __builtin_shuffle(in[c & ~1], in[c | 1], inTurns + c % 2 * 2);
    const auto find = [](int pair) { return pair % kPairs * 4 + pair / kPairs; };
#pragma GCC unroll 8
    for (int k = 0; k < Channels; k++) out[k] = joinPairs(stereo, find(2 * k), find(2 * k + 1));
  }
}

template <int Channels, bool Tame, class Woven, class Plane>
size_t reorderFixed(Woven* woven, Plane* const* planes, size_t first, size_t frames) {
  constexpr bool kToPlanes = std::is_const_v<Woven>;
  Plane* at[Channels];
  for (int c = 0; c < Channels; c++) at[c] = planes[c] + first;
  Extremes extremes;
  size_t i = 0;
  for (; i + kLanes <= frames; i += kLanes, woven += Channels * kLanes) {
    Vector in[Channels], out[Channels];
#pragma GCC unroll 8
    for (int k = 0; k < Channels; k++) {
      if constexpr (!kToPlanes)
        in[k] = vectorAt(at[k] + i);
      else if constexpr (kLanes == 16)
        in[k] = vectorAt(woven + k * kLanes);
      else
        in[k] = loadHalves(woven + 4 * k, woven + 4 * (k + Channels));
      if constexpr (Tame) extremes.add(in[k]);
    }
    if constexpr (kLanes == 16)
      pickLanes<kToPlanes>(in, out);
    else
      sortPairs<kToPlanes>(in, out);
#pragma GCC unroll 8
    for (int k = 0; k < Channels; k++) {
      if constexpr (kToPlanes)
        vectorAt(at[k] + i) = out[k];
      else if constexpr (kLanes == 16)
        vectorAt(woven + k * kLanes) = out[k];
      else
        storeHalves(woven + 4 * k, woven + 4 * (k + Channels), out[k]);
    }
  }
  return !Tame || extremes.tame() ? i : 0;
}

// Whole vectors of the common layouts; returns the frames done. If they have to be `Tame`, none
// are done where `finite` would change a sample.
template <bool Tame, class Woven, class Plane>
size_t reorderWide(Woven* woven, Plane* const* planes, size_t channels, size_t first,
                   size_t frames) {
  if constexpr (kLanes == 16) {
    if (channels == 3) return reorderFixed<3, Tame>(woven, planes, first, frames);
  }
  if constexpr (kLanes > 4) {
    if (channels == 4) return reorderFixed<4, Tame>(woven, planes, first, frames);
    if (channels == 6) return reorderFixed<6, Tame>(woven, planes, first, frames);
    if (channels == 8) return reorderFixed<8, Tame>(woven, planes, first, frames);
  }
  return 0;
}

template <class Woven, class Plane>
void reorder(Woven* woven, Plane* const* planes, size_t channels, size_t first, size_t frames) {
  const size_t done = reorderWide<false>(woven, planes, channels, first, frames);
  reorderAny(woven + done * channels, planes, channels, first + done, frames - done);
}
