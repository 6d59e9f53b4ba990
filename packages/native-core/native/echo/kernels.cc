#include "echo/kernels.h"

#include <utility>

#include "echo/layout.h"

namespace pwts::echo {
namespace {
#define PWTS_KERNEL_BODIES "echo/kernel_bodies.h"
#include "dsp/each_instruction_set.h"
}  // namespace

const Kernels& kernelsFor(size_t instructionSet) {
  return PWTS_KERNEL_FOR(instructionSet, kKernels);
}

}  // namespace pwts::echo
