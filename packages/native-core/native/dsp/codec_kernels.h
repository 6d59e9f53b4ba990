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

// Tame floats need no conversion, and so no stop on their way. Both return the frames done.
inline size_t moveFloats(const uint8_t* in, float* const* out, size_t channels, size_t frames) {
  if (reinterpret_cast<uintptr_t>(in) % sizeof(float) != 0) return 0;
  return reorderWide<true>(reinterpret_cast<const float*>(in), out, channels, 0, frames);
}

inline size_t moveFloats(const float* const* in, uint8_t* out, size_t channels, size_t frames) {
  if (reinterpret_cast<uintptr_t>(out) % sizeof(float) != 0) return 0;
  return reorderWide<true>(reinterpret_cast<float*>(out), in, channels, 0, frames);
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
  const size_t done = format == SampleFormat::F32 ? moveFloats(in, out, channels, frames) : 0;
  for (size_t first = done; first < frames; first += piece) {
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
