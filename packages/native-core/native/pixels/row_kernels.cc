#include "pixels/row_kernels.h"

#include <utility>

#ifdef __x86_64__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace pwts::pixels {
namespace {

// Each namespace has what GCC's vectors cannot say, or say slowly: the upper halves of signed
// products, and moves between bytes in memory and 16-bit lanes.

namespace portable {
constexpr uint16_t kLanes = 8;
using Words = uint16_t __attribute__((vector_size(2 * kLanes)));

#ifdef __x86_64__
inline Words multiplyHigh(Words a, Words b) {
  return Words(_mm_mulhi_epi16(__m128i(a), __m128i(b)));
}
inline Words loadBytes(const uint8_t* at) {
  return Words(_mm_unpacklo_epi8(_mm_loadu_si64(at), __m128i{}));
}
inline void storeBytes(uint8_t* at, Words words) {
  _mm_storeu_si64(at, _mm_packus_epi16(__m128i(words), __m128i{}));
}
#elif defined(__aarch64__)
inline Words multiplyHigh(Words a, Words b) {
  return Words(vqdmulhq_s16(int16x8_t(a), int16x8_t(b)) >> 1);
}
inline Words loadBytes(const uint8_t* at) { return vmovl_u8(vld1_u8(at)); }
inline void storeBytes(uint8_t* at, Words words) { vst1_u8(at, vmovn_u16(words)); }
#else
inline Words multiplyHigh(Words a, Words b) {
  for (int i = 0; i < kLanes; i++) a[i] = int16_t(a[i]) * int16_t(b[i]) >> 16;
  return a;
}
inline Words loadBytes(const uint8_t* at) {
  return Words{at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7]};
}
inline void storeBytes(uint8_t* at, Words words) {
  for (int i = 0; i < kLanes; i++) at[i] = words[i];
}
#endif

#include "pixels/row_kernel_bodies.h"
}  // namespace portable

#ifdef __x86_64__
#pragma GCC push_options
#pragma GCC target("avx2")
namespace avx2 {
constexpr uint16_t kLanes = 16;
using Words = uint16_t __attribute__((vector_size(2 * kLanes)));

inline Words multiplyHigh(Words a, Words b) {
  return Words(_mm256_mulhi_epi16(__m256i(a), __m256i(b)));
}
inline Words loadBytes(const uint8_t* at) {
  return Words(_mm256_cvtepu8_epi16(_mm_loadu_si128(reinterpret_cast<const __m128i_u*>(at))));
}
inline void storeBytes(uint8_t* at, Words words) {
  const __m128i low = _mm256_castsi256_si128(__m256i(words)),
                high = _mm256_extracti128_si256(__m256i(words), 1);
  _mm_storeu_si128(reinterpret_cast<__m128i_u*>(at), _mm_packus_epi16(low, high));
}

#include "pixels/row_kernel_bodies.h"
}  // namespace avx2
#pragma GCC pop_options

#pragma GCC push_options
#pragma GCC target("avx2,avx512f,avx512bw,avx512vl,avx512vbmi,prefer-vector-width=512")
namespace avx512 {
constexpr uint16_t kLanes = 32;
using Words = uint16_t __attribute__((vector_size(2 * kLanes)));

inline Words multiplyHigh(Words a, Words b) {
  return Words(_mm512_mulhi_epi16(__m512i(a), __m512i(b)));
}
inline Words loadBytes(const uint8_t* at) {
  return Words(_mm512_cvtepu8_epi16(_mm256_loadu_si256(reinterpret_cast<const __m256i_u*>(at))));
}
inline void storeBytes(uint8_t* at, Words words) {
  _mm256_storeu_si256(reinterpret_cast<__m256i_u*>(at),
                      _mm512_maskz_cvtepi16_epi8(-1, __m512i(words)));
}

#include "pixels/row_kernel_bodies.h"
}  // namespace avx512
#pragma GCC pop_options

constexpr const RowKernels* kSets[] = {&portable::kKernels, &avx2::kKernels, &avx512::kKernels};
#else
constexpr const RowKernels* kSets[] = {&portable::kKernels};
#endif

}  // namespace

const RowKernels& rowKernels(size_t instructionSet) { return *kSets[instructionSet]; }

}  // namespace pwts::pixels
