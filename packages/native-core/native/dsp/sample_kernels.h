// Part of kernel_bodies.h: one sample of each format, in terms that the compiler can vectorise.

constexpr float kLargestSample = 0x1p64f;

inline int32_t bitsOf(float value) { return __builtin_bit_cast(int32_t, value); }

// In integers, which take no longer for a denormal.
inline float finite(float value) {
  const int32_t magnitude = bitsOf(value) & INT32_MAX, sign = bitsOf(value) & INT32_MIN;
  const int32_t clipped = magnitude < bitsOf(kLargestSample) ? magnitude : bitsOf(kLargestSample);
  const int32_t bits = sign | (magnitude < bitsOf(FLT_MIN) ? 0 : clipped);
  return __builtin_bit_cast(float, magnitude > bitsOf(FLT_MAX) ? 0 : bits);
}

inline float finite(double value) {
  value = __builtin_fabs(value) <= DBL_MAX ? value : 0;
  value = value > -FLT_MAX ? value : -FLT_MAX;
  return finite(static_cast<float>(value < FLT_MAX ? value : FLT_MAX));
}

template <int Bits>
float fromInteger(int32_t value) {
  return value * (1.f / (1u << (Bits - 1)));
}

template <int Bits>
int32_t toInteger(float value) {
  constexpr float scale = 1u << (Bits - 1);
  // The largest float below 2^31 is 128 short of it.
  constexpr float top = scale - (Bits == 32 ? 128 : 1);
  const float scaled = __builtin_fabsf(value) <= FLT_MAX ? value * scale : 0.f;
  const float raised = scaled > -scale ? scaled : -scale;
  const float clipped = raised < top ? raised : top;
  if constexpr (Bits <= 16) {
    // At this size a float has no fraction, so the sum is rounded and its low bits are the result.
    constexpr float rounder = 0x1.8p23f;
    return bitsOf(clipped + rounder) - bitsOf(rounder);
  }
  const int32_t rounded = static_cast<int32_t>(__builtin_rintf(clipped));
  return Bits == 32 && scaled > top ? INT32_MAX : rounded;
}

// G.711 codes are tiny floats: a sign, three bits of exponent and four of mantissa. These two move
// the last seven bits in and out of a real float, whose exponent is `Bias` more.
template <int Bias>
int32_t compress(int32_t magnitude) {
  return (bitsOf(magnitude) >> 19) - ((127 + Bias) << 4);
}

// The middle of the code's interval.
template <int Bias>
float expand(int32_t code) {
  return __builtin_bit_cast(float, ((code & 127) + ((127 + Bias) << 4)) << 19 | 1 << 18);
}

inline float fromMuLaw(int32_t code) {
  const float magnitude = expand<5>(~code);
  return (code & 128 ? magnitude - 33 : 33 - magnitude) / 8192;
}

inline int32_t toMuLaw(float value) {
  const int32_t linear = toInteger<14>(value), biased = __builtin_abs(linear) + 33;
  return compress<5>(biased < 8191 ? biased : 8191) ^ (linear < 0 ? 0x7f : 0xff);
}

inline float fromALaw(int32_t code) {
  const int32_t plain = (code ^ 0x55) & 127;
  const float magnitude = plain < 16 ? 2 * plain + 1 : expand<4>(plain);
  return (code & 128 ? magnitude : -magnitude) / 4096;
}

inline int32_t toALaw(float value) {
  const int32_t linear = toInteger<13>(value), magnitude = linear < 0 ? ~linear : linear;
  return (magnitude < 32 ? magnitude >> 1 : compress<4>(magnitude)) ^ (linear < 0 ? 0x55 : 0xd5);
}

template <bool Swap, class Word>
Word ordered(Word word) {
  if constexpr (Swap && sizeof word == 2) return __builtin_bswap16(word);
  if constexpr (Swap && sizeof word == 4) return __builtin_bswap32(word);
  if constexpr (Swap && sizeof word == 8) return __builtin_bswap64(word);
  return word;
}

template <SampleFormat Format>
struct Sample {
  using enum SampleFormat;
  static constexpr SampleFormat kKind = littleEndian(Format);
  static constexpr bool kSwap = kKind != Format;
  static constexpr int kLowByte = kSwap ? 2 : 0, kHighByte = 2 - kLowByte;

  template <class Word>
  static Word load(const uint8_t* at) {
    Word word;
    __builtin_memcpy(&word, at, sizeof word);
    return ordered<kSwap>(word);
  }

  template <class Word>
  static void store(uint8_t* at, Word word) {
    word = ordered<kSwap>(word);
    __builtin_memcpy(at, &word, sizeof word);
  }

  static float read(const uint8_t* at) {
    if constexpr (kKind == U8) return fromInteger<8>(at[0] - 128);
    if constexpr (kKind == S8) return fromInteger<8>(load<int8_t>(at));
    if constexpr (kKind == S16) return fromInteger<16>(load<int16_t>(at));
    if constexpr (kKind == S24)
      return fromInteger<32>(at[kLowByte] << 8 | at[1] << 16 | at[kHighByte] << 24);
    if constexpr (kKind == S24_32) return fromInteger<32>(load<uint32_t>(at) << 8);
    if constexpr (kKind == S32) return fromInteger<32>(load<int32_t>(at));
    if constexpr (kKind == F32) return finite(__builtin_bit_cast(float, load<int32_t>(at)));
    if constexpr (kKind == F64) return finite(__builtin_bit_cast(double, load<int64_t>(at)));
    if constexpr (kKind == ULAW) return fromMuLaw(at[0]);
    if constexpr (kKind == ALAW) return fromALaw(at[0]);
  }

  static void write(uint8_t* at, float value) {
    if constexpr (kKind == U8) at[0] = toInteger<8>(value) + 128;
    if constexpr (kKind == S8) at[0] = toInteger<8>(value);
    if constexpr (kKind == S16) store<int16_t>(at, toInteger<16>(value));
    if constexpr (kKind == S24) {
      const int32_t sample = toInteger<24>(value);
      at[kLowByte] = sample;
      at[1] = sample >> 8;
      at[kHighByte] = sample >> 16;
    }
    if constexpr (kKind == S24_32) store(at, toInteger<24>(value));
    if constexpr (kKind == S32) store(at, toInteger<32>(value));
    if constexpr (kKind == F32) store(at, bitsOf(finite(value)));
    if constexpr (kKind == F64) store(at, __builtin_bit_cast(int64_t, double{finite(value)}));
    if constexpr (kKind == ULAW) at[0] = toMuLaw(value);
    if constexpr (kKind == ALAW) at[0] = toALaw(value);
  }
};
