#pragma once

#include <cstdint>

#include "dsp/invalid_flag.h"

namespace pwts::dsp {

// While one exists, this thread's arithmetic takes denormals for zero, as many CPUs are a hundred
// times slower with them. The thread may run JavaScript afterwards, which needs them.
class FlushDenormals {
 public:
  // With false it does the opposite, for JavaScript that runs while another one exists.
  explicit FlushDenormals(bool flush = true) { write(flush ? saved_ | kFlush : saved_ & ~kFlush); }
  ~FlushDenormals() { write(saved_); }
  FlushDenormals(const FlushDenormals&) = delete;

 private:
#if defined(__x86_64__)
  static constexpr uint64_t kFlush = 0x8040;
  static uint64_t read() { return __builtin_ia32_stmxcsr(); }
  static void write(uint64_t mode) { __builtin_ia32_ldmxcsr(mode); }
#elif defined(__aarch64__)
  static constexpr uint64_t kFlush = 1 << 24;
  static uint64_t read() {
    uint64_t mode;
    asm volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
  }
  static void write(uint64_t mode) { asm volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }
#else
  static constexpr uint64_t kFlush = 0;
  static uint64_t read() { return 0; }
  static void write(uint64_t) {}
#endif

  // A flag from earlier work would send the next kernel that asks for it the long way.
  const uint64_t saved_ = read() & ~uint64_t{kInvalidFlag};
};

}  // namespace pwts::dsp
