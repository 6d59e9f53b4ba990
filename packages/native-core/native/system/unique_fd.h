#pragma once

#include <unistd.h>

#include <cstdint>

#include "system/raw_syscall.h"

namespace pwts {

class UniqueFd {
 public:
  explicit UniqueFd(int fd) : fd_(fd) {}
  UniqueFd(const UniqueFd&) = delete;
  UniqueFd& operator=(const UniqueFd&) = delete;
  ~UniqueFd() {
    if (fd_ >= 0) ::close(fd_);
  }

  int get() const { return fd_; }

  // As an eventfd. A full counter still wakes its reader, so a failed write loses nothing.
  void signal() const {
    const uint64_t one = 1;
    rawSyscall(SYS_write, fd_, &one, sizeof one);
  }

  // As a non-blocking eventfd: the number of signals since the last call.
  uint64_t takeCount() const {
    uint64_t count = 0;
    return rawSyscall(SYS_read, fd_, &count, sizeof count) == sizeof count ? count : 0;
  }

 private:
  int fd_;
};

}  // namespace pwts
