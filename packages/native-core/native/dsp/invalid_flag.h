#pragma once

#include <cstdint>

namespace pwts::dsp {

// Says whether this thread has rounded NaN, or a float that no integer can hold, since the flag was
// last cleared, and clears it. Other arithmetic on NaN raises it too. The compiler finishes earlier
// stores first, and with them their arithmetic. Nothing puts a cleared flag back: JavaScript cannot
// see it, and to switch it twice would make a short conversion a third slower.
#ifdef __x86_64__
constexpr uint32_t kInvalidFlag = 1;

inline bool takeInvalidFlag() {
  uint32_t status;
  asm volatile("stmxcsr %0" : "=m"(status) : : "memory");
  if (!(status & kInvalidFlag)) [[likely]]
    return false;
  __builtin_ia32_ldmxcsr(status & ~kInvalidFlag);
  return true;
}
#else
constexpr uint32_t kInvalidFlag = 0;

inline bool takeInvalidFlag() { return true; }
#endif

}  // namespace pwts::dsp
