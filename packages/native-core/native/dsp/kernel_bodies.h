// Included once for each instruction set, inside a namespace that defines kLanes and kName.
// Library functions are avoided: the linker could pick an AVX2 copy of one for every caller.

// clang-format off
#include "dsp/vector.h"
#include "dsp/sample_kernels.h"
#include "dsp/wide_kernels.h"
#include "dsp/reorder_kernels.h"
#include "dsp/codec_kernels.h"
#include "dsp/mix_kernels.h"
#include "dsp/filter_kernels.h"
#include "dsp/cubic_kernels.h"
#include "dsp/folded_kernels.h"
// clang-format on

// Channels that are filtered together load each tap once, as far as the registers go.
template <class Walk>
void filter(const float* const* in, float* const* out, uint32_t channels, const Walk& walk,
            uint32_t frames) {
  uint32_t c = 0;
  if constexpr (kLanes == 16) {
    for (; c + 4 <= channels; c += 4) filterTogether<4>(in + c, out + c, walk, frames);
  }
  for (; c + 2 <= channels; c += 2) filterTogether<2>(in + c, out + c, walk, frames);
  if (c < channels) filterTogether<1>(in + c, out + c, walk, frames);
}

constexpr Kernels kKernels{kName, transcode, transcode, accumulate, add,   copyFinite,
                           mix,   amplify,   filter,    filter,     filter};
