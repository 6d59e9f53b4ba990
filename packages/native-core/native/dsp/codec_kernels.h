// Part of kernel_bodies.h: between interleaved samples and planes.

// Mono and stereo have loops of their own, as only a constant stride vectorises well.
template <SampleFormat Format>
struct Codec {
  static constexpr size_t kBytes = sampleBytes(Format);

  static void run(const uint8_t* __restrict in, float* const* out, bool stereo, size_t frames) {
    float* __restrict left = out[0];
    const size_t done = readWide<Format>(in, out, stereo, frames);
    if (!stereo) {
      for (size_t i = done; i < frames; i++) left[i] = Sample<Format>::read(in + i * kBytes);
      return;
    }
    float* __restrict right = out[1];
    for (size_t i = done; i < frames; i++) {
      left[i] = Sample<Format>::read(in + 2 * i * kBytes);
      right[i] = Sample<Format>::read(in + (2 * i + 1) * kBytes);
    }
  }

  static void run(const float* const* in, uint8_t* __restrict out, bool stereo, size_t frames) {
    const float* left = in[0];
    const size_t done = writeWide<Format>(in, out, stereo, frames);
    if (!stereo) {
      for (size_t i = done; i < frames; i++) Sample<Format>::write(out + i * kBytes, left[i]);
      return;
    }
    const float* right = in[1];
    for (size_t i = done; i < frames; i++) {
      Sample<Format>::write(out + 2 * i * kBytes, left[i]);
      Sample<Format>::write(out + (2 * i + 1) * kBytes, right[i]);
    }
  }
};

template <class In, class Out, int... Format>
auto codecFor(SampleFormat format, std::integer_sequence<int, Format...>) {
  using Run = void (*)(In, Out, bool, size_t);
  static constexpr Run runs[] = {Codec<static_cast<SampleFormat>(Format)>::run...};
  return runs[static_cast<int>(format)];
}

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
template <int Channels, class Woven, class Plane>
void reorderFixed(Woven* woven, Plane* const* planes, size_t first, size_t frames) {
  constexpr bool kToPlanes = std::is_const_v<Woven>;
  Plane* at[Channels];
  for (int c = 0; c < Channels; c++) at[c] = planes[c] + first;
  size_t i = 0;
  for (; i + kLanes <= frames; i += kLanes) {
    Vector in[Channels];
    for (int k = 0; k < Channels; k++)
      in[k] = vectorAt(kToPlanes ? woven + i * Channels + k * kLanes : at[k] + i);
#pragma GCC unroll 8
    for (int j = 0; j < Channels; j++) {
      // Where each lane comes from, counted through all of `in`.
      const Indices place = kLane + j * kLanes;
      const Indices source =
          kToPlanes ? kLane * Channels + j : place % Channels * kLanes + place / Channels;
      Vector out = __builtin_shuffle(in[0], in[1], source);
#pragma GCC unroll 8
      for (int k = 2; k < Channels; k++)
        out =
            __builtin_shuffle(out, in[k], source / kLanes == k ? source % kLanes + kLanes : kLane);
      if constexpr (kToPlanes) {
        vectorAt(at[j] + i) = out;
      } else {
        vectorAt(woven + i * Channels + j * kLanes) = out;
      }
    }
  }
  reorderAny(woven + i * Channels, planes, Channels, first + i, frames - i);
}

template <class Woven, class Plane>
void reorder(Woven* woven, Plane* const* planes, size_t channels, size_t first, size_t frames) {
  if constexpr (kLanes == 16) {
    if (channels == 3) return reorderFixed<3>(woven, planes, first, frames);
    if (channels == 4) return reorderFixed<4>(woven, planes, first, frames);
    if (channels == 6) return reorderFixed<6>(woven, planes, first, frames);
    if (channels == 8) return reorderFixed<8>(woven, planes, first, frames);
  }
  reorderAny(woven, planes, channels, first, frames);
}

// More than two channels are converted as one long one, a piece at a time, and reordered as floats.
template <class In, class Out>
void transcode(SampleFormat format, In in, Out out, uint32_t channels, uint32_t frames) {
  const auto run = codecFor<In, Out>(format, std::make_integer_sequence<int, kFormatCount>());
  if (channels <= 2) return run(in, out, channels == 2, frames);
  constexpr size_t kPieceSamples = 2048;
  alignas(64) float storage[kPieceSamples];
  float* const woven = storage;
  const size_t piece = kPieceSamples / channels & ~size_t{15};
  for (size_t first = 0; first < frames; first += piece) {
    const size_t count = frames - first < piece ? frames - first : piece;
    const size_t offset = first * channels * sampleBytes(format);
    if constexpr (sizeof *in == 1) {
      run(in + offset, &woven, false, count * channels);
      reorder(static_cast<const float*>(woven), out, channels, first, count);
    } else {
      reorder(woven, in, channels, first, count);
      run(&woven, out + offset, false, count * channels);
    }
  }
}
