#include "system/fork_proof_thread.h"

#include <alloca.h>
#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <signal.h>

#include <algorithm>
#include <memory>
#include <span>
#include <system_error>

#include "system/pages.h"
#include "system/raw_syscall.h"

namespace pwts {
namespace {

using Body = std::function<void()>;

// The body gets the smaller size. The rest is for libc, which keeps thread-local storage there.
constexpr size_t kStackBytes = 2 << 20, kBodyStackBytes = 128 << 10;

// glibc 2.35 and later register a restartable sequence for each thread. The kernel then writes to
// the thread's local storage whenever it schedules the thread.
void leaveRestartableSequences() {
#if defined(__x86_64__) || defined(__aarch64__)
  const auto* offset = static_cast<const ptrdiff_t*>(dlsym(RTLD_DEFAULT, "__rseq_offset"));
  const auto* size = static_cast<const unsigned*>(dlsym(RTLD_DEFAULT, "__rseq_size"));
  if (!offset || !size || *size == 0) return;
  char* threadPointer;
#ifdef __x86_64__
  constexpr uint32_t kRseq = 334, kSignature = 0x53053053;
  asm("mov %%fs:0, %0" : "=r"(threadPointer));
#else
  constexpr uint32_t kRseq = 293, kSignature = 0xd428bc00;
  asm("mrs %0, tpidr_el0" : "=r"(threadPointer));
#endif
  constexpr int kUnregister = 1;
  // The kernel wants the length that was registered, of which glibc tells only the part in use.
  for (const unsigned length : {std::max(*size, 32u), (*size + 31) / 32 * 32}) {
    if (rawSyscall(kRseq, threadPointer + *offset, length, kUnregister, kSignature) == 0) return;
  }
#endif
}

// The first run of a piece of code, or the first read of a constant, is a page fault too.
void faultInAddon() {
  dl_iterate_phdr(
      [](dl_phdr_info* object, size_t, void*) {
        const std::span segments(object->dlpi_phdr, object->dlpi_phnum);
        const uintptr_t here = reinterpret_cast<uintptr_t>(faultInAddon) - object->dlpi_addr;
        const bool isAddon = std::ranges::any_of(segments, [&](const auto& segment) {
          return segment.p_type == PT_LOAD && here - segment.p_vaddr < segment.p_memsz;
        });
        if (!isAddon) return 0;
        for (const auto& segment : segments) {
          if (segment.p_type != PT_LOAD) continue;
          const uintptr_t start = object->dlpi_addr + segment.p_vaddr, lead = start % pageBytes();
          faultIn(reinterpret_cast<void*>(start - lead), lead + segment.p_filesz, false);
        }
        return 1;
      },
      nullptr);
}

[[gnu::noinline]] void call(const Body& body) { body(); }

// The top of the stack stays as it is, because a child's libc walks the thread records there.
[[gnu::no_sanitize_address]] void callOnForkProofStack(const Body& body) {
  const auto here = reinterpret_cast<uintptr_t>(__builtin_frame_address(0));
  const uintptr_t top = (here / pageBytes() - 1) * pageBytes();
  void* const bottom = reinterpret_cast<void*>(top - kBodyStackBytes);
  makeForkProof(bottom, kBodyStackBytes);
  void* const gap = alloca(here - top);
  call(body);
  asm volatile("" : : "r"(gap) : "memory");
  // libc gives the stack to a later thread, whose children need its contents.
  madvise(bottom, kBodyStackBytes, MADV_KEEPONFORK);
}

void* run(void* argument) {
  const std::unique_ptr<Body> body(static_cast<Body*>(argument));
  // libuv blocks all signals on a thread while it forks, so the kernel would bring them here.
  sigset_t blocked;
  sigfillset(&blocked);
  for (const int fault : {SIGBUS, SIGSEGV, SIGFPE, SIGILL, SIGTRAP, SIGSYS})
    sigdelset(&blocked, fault);
  pthread_sigmask(SIG_SETMASK, &blocked, nullptr);
  leaveRestartableSequences();
  faultInAddon();
  callOnForkProofStack(*body);
  return nullptr;
}

}  // namespace

void startForkProofThread(const Body& body) {
  auto owned = std::make_unique<Body>(body);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  pthread_t thread;
  const int error = pthread_create(&thread, &attributes, run, owned.get());
  pthread_attr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category());
  owned.release();
}

}  // namespace pwts
