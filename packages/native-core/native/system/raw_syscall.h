#pragma once

#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <concepts>

namespace pwts {

struct SyscallWord {
  SyscallWord(std::integral auto number) : value(number) {}
  SyscallWord(const volatile void* pointer) : value(reinterpret_cast<long>(pointer)) {}
  long value;
};

// A system call that writes no thread-local storage, which a fork write-protects. libc's wrappers
// write errno there, and those that can block also write their cancellation state. A failure gives
// the negated error number.
inline long rawSyscall(long number, SyscallWord first = 0, SyscallWord second = 0,
                       SyscallWord third = 0, SyscallWord fourth = 0, SyscallWord fifth = 0,
                       SyscallWord sixth = 0) {
  // Copied first, as a sanitizer's check of a load would overwrite the registers below.
  const long a = first.value, b = second.value, c = third.value, d = fourth.value, e = fifth.value,
             f = sixth.value;
#if defined(__x86_64__)
  register long r10 asm("r10") = d, r8 asm("r8") = e, r9 asm("r9") = f;
  asm volatile("syscall"
               : "+a"(number)
               : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
               : "rcx", "r11", "memory");
  return number;
#elif defined(__aarch64__)
  register long x8 asm("x8") = number, x0 asm("x0") = a, x1 asm("x1") = b, x2 asm("x2") = c,
                   x3 asm("x3") = d, x4 asm("x4") = e, x5 asm("x5") = f;
  asm volatile("svc 0"
               : "+r"(x0)
               : "r"(x8), "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5)
               : "memory");
  return x0;
#else
  const int before = errno;
  long result = syscall(number, a, b, c, d, e, f);
  if (result == -1) result = -errno;
  errno = before;
  return result;
#endif
}

}  // namespace pwts
