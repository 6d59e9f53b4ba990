// Compiles the header that PWTS_KERNEL_BODIES names once for each instruction set. Include this
// inside an unnamed namespace, after the headers that the bodies need. The bodies call no library
// templates: the linker could pick an AVX2 copy of one for every caller.

namespace portable {
constexpr int kLanes = 4;
#include "dsp/vector.h"
#include PWTS_KERNEL_BODIES
}  // namespace portable

#ifdef __x86_64__
#pragma GCC push_options
#pragma GCC target("avx2,fma")
namespace avx2 {
constexpr int kLanes = 8;
#include "dsp/vector.h"
#include PWTS_KERNEL_BODIES
}  // namespace avx2
#pragma GCC pop_options

#pragma GCC push_options
#pragma GCC target("avx2,fma,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,prefer-vector-width=512")
namespace avx512 {
constexpr int kLanes = 16;
#include "dsp/vector.h"
#include PWTS_KERNEL_BODIES
}  // namespace avx512
#pragma GCC pop_options

// The copy of `name` for an index into `dsp::supportedKernels()`.
#define PWTS_KERNEL_FOR(index, name) \
  ((index) == 0 ? portable::name : (index) == 1 ? avx2::name : avx512::name)
#else
#define PWTS_KERNEL_FOR(index, name) ((index) == 0 ? portable::name : portable::name)
#endif
