#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace pwts::dsp {

constexpr uint32_t kMaxChannels = 64;
// Work is done in blocks that stay in the cache.
constexpr uint32_t kBlockFrames = 512;

// clang-format off
enum class SampleFormat {
  U8, S8, S16, S24, S24_32, S32, F32, F64,
  S16BE, S24BE, S24_32BE, S32BE, F32BE, F64BE, ULAW, ALAW
};
// clang-format on
constexpr uint32_t kFormatCount = static_cast<uint32_t>(SampleFormat::ALAW) + 1;

constexpr SampleFormat littleEndian(SampleFormat format) {
  using enum SampleFormat;
  constexpr SampleFormat twins[] = {S16, S24, S24_32, S32, F32, F64, ULAW, ALAW};
  return format < S16BE ? format : twins[static_cast<int>(format) - static_cast<int>(S16BE)];
}

constexpr uint32_t sampleBytes(SampleFormat format) {
  constexpr uint32_t bytes[kFormatCount] = {1, 1, 2, 3, 4, 4, 4, 8, 2, 3, 4, 4, 4, 8, 1, 1};
  return bytes[static_cast<int>(format)];
}

// The bits of a linear integer format; 0 for the others.
constexpr uint32_t integerBits(SampleFormat format) {
  constexpr uint32_t bits[kFormatCount] = {8, 8, 16, 24, 24, 32};
  return bits[static_cast<int>(littleEndian(format))];
}

// One input of a mixed channel.
struct MixTerm {
  uint32_t input;
  float gain;
};

// Outputs that are filtered together, from the same loads of input.
constexpr uint32_t kGroupRows = 4;

// A pass over filters that repeat after `rows` outputs, stored in the order of their use. The rows
// of a group are shifted so that all begin where its first one does.
struct PeriodicWalk {
  const float* taps;
  // The input at which each row would begin, from that of row 0; one more entry gives the period.
  const uint32_t* offsets;
  uint32_t width, rows, row, start;
};

// A pass that keeps one of `step` frames. A group's filters then mirror each other, so the input
// that all of them cover is folded about its middle, which halves the products. A row has three
// parts: plain taps for the first and for the last `edgeWidth` of the group's `span` frames, and
// then the taps of the fold. There, the first two rows weigh sums and the last two weigh
// differences.
struct FoldedWalk {
  const float* taps;
  uint32_t width, edgeWidth, span, step, row, start;
};

// A pass at any ratio. An output lies `phase / unit` frames after input `start`. Each of `segments`
// equal parts of that interval has a cubic for each tap, as four rows of coefficients.
struct CubicWalk {
  const float* taps;
  uint32_t width, segments, start, wholeStep;
  uint64_t phase, phaseStep, unit;
};

// The inner loops, built once for each instruction set.
struct Kernels {
  const char* name;
  // Between interleaved samples, which may be unaligned, and planes. Both treat floats as
  // `copyFinite` does.
  void (*decode)(SampleFormat, const uint8_t* in, float* const* out, uint32_t channels,
                 uint32_t frames);
  void (*encode)(SampleFormat, const float* const* in, uint8_t* out, uint32_t channels,
                 uint32_t frames);
  void (*accumulate)(float* out, const float* in, uint32_t frames);
  void (*add)(float* out, const float* first, const float* second, uint32_t frames);
  // NaN, infinities and denormals become 0. The rest is clipped to 2^64, which leaves gains, sums
  // and filters no way to overflow.
  void (*copyFinite)(float* out, const float* in, uint32_t frames);
  // `count` is at least 1.
  void (*mix)(float* out, const float* const* in, const MixTerm* terms, uint32_t count,
              uint32_t frames);
  // Sample i is multiplied by `gain + slope * (distance - i)`.
  void (*amplify)(float* samples, float gain, float slope, int32_t distance, uint32_t frames);
  // `width` is a multiple of 16. The zeros that pad a row need finite input too.
  void (*filterPeriodic)(const float* const* in, float* const* out, uint32_t channels,
                         const PeriodicWalk& walk, uint32_t frames);
  void (*filterFolded)(const float* const* in, float* const* out, uint32_t channels,
                       const FoldedWalk& walk, uint32_t frames);
  void (*filterCubic)(const float* const* in, float* const* out, uint32_t channels,
                      const CubicWalk& walk, uint32_t frames);
};

// Those that this CPU can run, from the portable one to the fastest.
const std::vector<const Kernels*>& supportedKernels();

inline const Kernels& fastestKernels() { return *supportedKernels().back(); }

}  // namespace pwts::dsp
