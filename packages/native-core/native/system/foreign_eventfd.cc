#include "system/foreign_eventfd.h"

#include <fcntl.h>
#include <linux/aio_abi.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/uio.h>

#include <atomic>
#include <cstdint>
#include <ctime>
#include <iterator>
#include <mutex>

#include "system/raw_syscall.h"

namespace pwts {
namespace {

// RWF_NOWAIT, which older C libraries do not name.
constexpr int kNoWait = 8;

// Both last as long as the process, as the kernel takes many milliseconds to end a context.
std::atomic<aio_context_t> context{0};
int alwaysWritable = -1;

// The kernel itself signals an eventfd when an asynchronous request is over, and never waits then.
bool signalThroughKernel(int fd) {
  iocb request{};
  request.aio_lio_opcode = IOCB_CMD_POLL;
  request.aio_fildes = alwaysWritable;
  request.aio_buf = POLLOUT;
  request.aio_flags = IOCB_FLAG_RESFD;
  request.aio_resfd = fd;
  iocb* const requests[] = {&request};
  if (rawSyscall(SYS_io_submit, context.load(), 1, requests) != 1) return false;
  io_event results[4];
  const timespec noWait{};
  rawSyscall(SYS_io_getevents, context.load(), 0, std::size(results), results, &noWait);
  return true;
}

}  // namespace

void prepareForeignEventFds() {
  static std::once_flag prepared;
  std::call_once(prepared, [] {
    aio_context_t made = 0;
    alwaysWritable = eventfd(0, EFD_CLOEXEC);
    if (rawSyscall(SYS_io_setup, 16, &made) == 0) context = made;
  });
}

void signalForeignEventFd(int fd) {
  if (context != 0 && signalThroughKernel(fd)) return;
  const uint64_t one = 1;
  rawSyscall(SYS_fcntl, fd, F_SETFL, O_NONBLOCK);
  rawSyscall(SYS_write, fd, &one, sizeof one);
}

void clearForeignEventFd(int fd) {
  uint64_t count;
  const iovec into{&count, sizeof count};
  const long result = rawSyscall(SYS_preadv2, fd, &into, 1, -1, 0, kNoWait);
  if (result >= 0 || result == -EAGAIN) return;
  // Before Linux 5.8 an eventfd does not take that flag.
  rawSyscall(SYS_fcntl, fd, F_SETFL, O_NONBLOCK);
  rawSyscall(SYS_read, fd, &count, sizeof count);
}

}  // namespace pwts
