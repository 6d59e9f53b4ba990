// Included once for each instruction set, inside a namespace that defines kLanes and kName.
// Library functions are avoided: the linker could pick an AVX2 copy of one for every caller.

// clang-format off
#include "dsp/vector.h"
#include "dsp/sample_kernels.h"
#include "dsp/wide_kernels.h"
#include "dsp/codec_kernels.h"
#include "dsp/mix_kernels.h"
#include "dsp/filter_kernels.h"
// clang-format on

constexpr Kernels kKernels{kName,      transcode, transcode, accumulate, add,
                           copyFinite, mix,       amplify,   filter,     filter};
