// Part of kernel_bodies.h: whole vectors of the common integer formats, where the compiler's own
// vectorising falls short. The portable kernels may lack a byte shuffle, and go without most.

using Bytes = uint8_t __attribute__((vector_size(sizeof(Vector)), aligned(1), may_alias));

// Finds out whether `finite` would change any of many floats, in half the time of applying it.
class Extremes {
 public:
  void add(Vector values) {
    const Words magnitude = Words(values) & INT32_MAX, below = magnitude - 1;
    highest_ = magnitude > highest_ ? magnitude : highest_;
    // A zero wraps around, and so does not count as small.
    lowest_ = below < lowest_ ? below : lowest_;
  }

  bool tame() const {
    const Indices wild =
        (highest_ > uint32_t(bitsOf(kLargestSample))) | (lowest_ < uint32_t(bitsOf(FLT_MIN) - 1));
    int32_t any = 0;
    for (int lane = 0; lane < kLanes; lane++) any |= wild[lane];
    return any == 0;
  }

 private:
  using Words = uint32_t __attribute__((vector_size(sizeof(Vector))));
  Words highest_{}, lowest_ = ~Words{};
};

// `toInteger` for each lane.
template <int Bits, class Floats>
Indices toIntegers(Floats value) {
  constexpr int32_t top = (1u << (Bits - 1)) - 1;
  const Floats scaled = value * static_cast<float>(1u << (Bits - 1));
  Indices rounded = Indices(roundLanes(scaled));
  if constexpr (Bits < 32) rounded = rounded < ~top ? ~top : rounded;
  rounded = scaled >= static_cast<float>(top) ? top : rounded;
  return (Indices(value) & INT32_MAX) > bitsOf(FLT_MAX) ? 0 : rounded;
}

// The commonest capture format. Packing clips, which leaves only wild values, and for those the
// CPU's rounding raises a flag at no cost. Returns the frames done: none if there was such a value.
template <class Float>
size_t writeTameStereoS16(const Float* left, const Float* right, uint8_t* out, size_t frames) {
  const size_t end = frames - frames % kLanes;
#pragma GCC unroll 8
  for (size_t i = 0; i < end; i += kLanes) {
    *reinterpret_cast<Bytes*>(out + 4 * i) = Bytes(packInTurns(
        roundLanes(vectorAt(left + i) * 32768.f), roundLanes(vectorAt(right + i) * 32768.f)));
  }
  return takeInvalidFlag() ? 0 : end;
}

// The shuffles between `kLanes` packed samples and as many words.
template <SampleFormat Format, class = std::make_integer_sequence<int, sizeof(Bytes)>>
struct Packing;

template <SampleFormat Format, int... Byte>
struct Packing<Format, std::integer_sequence<int, Byte...>> {
  static constexpr int kBytes = sampleBytes(Format);

  static constexpr int placeOf(int significance) {
    return Sample<Format>::kSwap ? kBytes - 1 - significance : significance;
  }

  static void store(uint8_t* at, Indices words) {
    constexpr Bytes order{(Byte / kBytes * 4 + placeOf(Byte % kBytes)) % sizeof(Bytes)...};
    *reinterpret_cast<Bytes*>(at) = __builtin_shuffle(reinterpret_cast<Bytes>(words), order);
  }

  // For three bytes only.
  static Vector load(const uint8_t* at) {
    constexpr Bytes order{Byte / 4 * kBytes + placeOf(Byte % 4 == 0 ? 0 : Byte % 4 - 1)...};
    const Bytes words = __builtin_shuffle(*reinterpret_cast<const Bytes*>(at), order);
    return __builtin_convertvector(reinterpret_cast<Indices>(words) & ~255, Vector) * 0x1p-31f;
  }
};

// Both return the frames done. They touch a whole vector of bytes however few they need, so they
// leave the last frames to the caller.

template <SampleFormat Format>
size_t readWide(const uint8_t* in, float* const* out, bool stereo, size_t frames) {
  size_t i = 0;
  [[maybe_unused]] float *left = out[0], *right = out[stereo];
  if constexpr (Format == SampleFormat::S16) {
#pragma GCC unroll 4
    for (const size_t end = stereo ? frames - frames % kLanes : 0; i < end; i += kLanes) {
      const auto pairs = Indices(*reinterpret_cast<const Bytes*>(in + 4 * i));
      vectorAt(left + i) = __builtin_convertvector(pairs << 16, Vector) * 0x1p-31f;
      vectorAt(right + i) = __builtin_convertvector(pairs >> 16, Vector) * 0x1p-15f;
    }
  } else if constexpr (kLanes > 4 && sampleBytes(Format) == 3) {
    for (; !stereo && i + 2 * kLanes <= frames; i += kLanes)
      vectorAt(left + i) = Packing<Format>::load(in + 3 * i);
    for (; stereo && i + 2 * kLanes <= frames; i += kLanes) {
      const Vector low = Packing<Format>::load(in + 6 * i),
                   high = Packing<Format>::load(in + 6 * i + 3 * kLanes);
      vectorAt(left + i) = __builtin_shuffle(low, high, kLane * 2);
      vectorAt(right + i) = __builtin_shuffle(low, high, kLane * 2 + 1);
    }
  }
  return i;
}

template <SampleFormat Format>
size_t writeWide(const float* const* in, uint8_t* out, bool stereo, size_t frames) {
  constexpr int kBits = integerBits(Format), kBytes = sampleBytes(Format);
  size_t i = 0;
  if constexpr (kLanes > 4 && kBits >= 16) {
    const float *left = in[0], *right = in[stereo];
    const size_t reach = kBytes == 4 ? kLanes : 2 * kLanes;
    for (; !stereo && i + reach <= frames; i += kLanes)
      Packing<Format>::store(out + i * kBytes, toIntegers<kBits>(vectorAt(left + i)));
    if (!stereo) return i;
    if constexpr (Format == SampleFormat::S16) i = writeTameStereoS16(left, right, out, frames);
#pragma GCC unroll 4
    for (; i + reach <= frames; i += kLanes) {
      uint8_t* at = out + 2 * i * kBytes;
      const Indices a = toIntegers<kBits>(vectorAt(left + i)),
                    b = toIntegers<kBits>(vectorAt(right + i));
      constexpr Indices inTurns = kLane / 2 + kLane % 2 * kLanes;
      Packing<Format>::store(at, __builtin_shuffle(a, b, inTurns));
      Packing<Format>::store(at + kLanes * kBytes, __builtin_shuffle(a, b, inTurns + kLanes / 2));
    }
  }
  return i;
}
