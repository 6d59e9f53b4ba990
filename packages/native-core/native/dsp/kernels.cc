#include "dsp/kernels.h"

#include <cfloat>
#include <type_traits>
#include <utility>

#include "dsp/invalid_flag.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace pwts::dsp {
namespace {

namespace portable {
constexpr int kLanes = 4;
constexpr const char* kName = "portable";
#include "dsp/kernel_bodies.h"
}  // namespace portable

#ifdef __x86_64__
// The bytes of four and four 16-bit samples, in turns.
constexpr int64_t kFirstTurns = 0x0b0a030209080100, kLastTurns = 0x0f0e07060d0c0504;

#pragma GCC push_options
#pragma GCC target("avx2,fma")
namespace avx2 {
constexpr int kLanes = 8;
constexpr const char* kName = "avx2";

// What GCC's vectors cannot say. Rounding gives INT32_MIN for whatever is out of range,
// and raises the invalid flag.
inline __m256i roundLanes(__m256 values) { return _mm256_cvtps_epi32(values); }
// Clips to 16 bits, and takes a lane of each in turns.
inline __m256i packInTurns(__m256i a, __m256i b) {
  const __m256i order = _mm256_set_epi64x(kLastTurns, kFirstTurns, kLastTurns, kFirstTurns);
  return _mm256_shuffle_epi8(_mm256_packs_epi32(a, b), order);
}
inline __m256 loadHalves(const float* low, const float* high) {
  return _mm256_loadu2_m128(high, low);
}
inline void storeHalves(float* low, float* high, __m256 both) {
  _mm256_storeu2_m128(high, low, both);
}

#include "dsp/kernel_bodies.h"
}  // namespace avx2
#pragma GCC pop_options

#pragma GCC push_options
#pragma GCC target("avx2,fma,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,prefer-vector-width=512")
namespace avx512 {
constexpr int kLanes = 16;
constexpr const char* kName = "avx512";

// GCC 12 warns about its own code for the forms without a mask.
inline __m512i roundLanes(__m512 values) { return _mm512_maskz_cvtps_epi32(-1, values); }
inline __m512i packInTurns(__m512i a, __m512i b) {
  const __m512i order = _mm512_set4_epi64(kLastTurns, kFirstTurns, kLastTurns, kFirstTurns);
  return _mm512_shuffle_epi8(_mm512_packs_epi32(a, b), order);
}

#include "dsp/kernel_bodies.h"
}  // namespace avx512
#pragma GCC pop_options
#endif

std::vector<const Kernels*> detect() {
  std::vector<const Kernels*> found{&portable::kKernels};
#ifdef __x86_64__
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return found;
  found.push_back(&avx2::kKernels);
  // Asking for VBMI also leaves out the first CPUs with AVX-512, which slow their clock for it.
  if (__builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
    found.push_back(&avx512::kKernels);
#endif
  return found;
}

// Made on loading, so that no data thread allocates it, and never destroyed, as one may still
// be running while the process exits.
const auto& supported = *new std::vector(detect());

}  // namespace

const std::vector<const Kernels*>& supportedKernels() { return supported; }

}  // namespace pwts::dsp
