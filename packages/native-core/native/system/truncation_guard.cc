#include "system/truncation_guard.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/vfs.h>

#include <atomic>
#include <cerrno>
#include <cstdint>
#include <mutex>

namespace pwts {
namespace {

constexpr long kDmaBufFilesystem = 0x444d4142;

struct Range {
  std::atomic<uintptr_t> start{0}, end{0};
} ranges[4096];

struct sigaction previous;

void onBusError(int signal, siginfo_t* info, void* context) {
  const auto address = reinterpret_cast<uintptr_t>(info->si_addr);
  const int error = errno;
  for (const Range& range : ranges) {
    const uintptr_t end = range.end, start = range.start;
    if (start == 0 || address < start || address >= end) continue;
    if (mmap(reinterpret_cast<void*>(start), end - start, PROT_READ | PROT_WRITE,
             MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == MAP_FAILED)
      break;
    errno = error;
    return;
  }
  if (previous.sa_flags & SA_SIGINFO) return previous.sa_sigaction(signal, info, context);
  sigaction(SIGBUS, &previous, nullptr);
  raise(SIGBUS);
}

}  // namespace

bool TruncationGuard::cannotShrink(int fd) {
  struct statfs filesystem;
  if (fstatfs(fd, &filesystem) == 0 && filesystem.f_type == kDmaBufFilesystem) return true;
  const int seals = fcntl(fd, F_GET_SEALS);
  return seals >= 0 && ((seals & F_SEAL_SHRINK) || fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) == 0);
}

TruncationGuard::TruncationGuard(void* base, size_t length) {
  static std::once_flag installed;
  std::call_once(installed, [] {
    struct sigaction action{};
    action.sa_sigaction = onBusError;
    action.sa_flags = SA_SIGINFO;
    sigaction(SIGBUS, &action, &previous);
  });
  const auto start = reinterpret_cast<uintptr_t>(base);
  for (Range& range : ranges) {
    uintptr_t free = 0;
    if (!range.start.compare_exchange_strong(free, start)) continue;
    range.end = start + length;
    slot_ = &range - ranges;
    return;
  }
}

TruncationGuard::~TruncationGuard() {
  if (!valid()) return;
  ranges[slot_].end = 0;
  ranges[slot_].start = 0;
}

}  // namespace pwts
