#pragma once

#include <cstddef>

namespace pwts {

// Keeps a peer that shrinks a mapped file from killing the process with SIGBUS. The file is sealed
// if it allows that. Otherwise pages that have gone are replaced with zeros when they are touched.
class TruncationGuard {
 public:
  // Call it before checking the file's size.
  static bool cannotShrink(int fd);

  TruncationGuard(void* base, size_t length);
  TruncationGuard(const TruncationGuard&) = delete;
  TruncationGuard& operator=(const TruncationGuard&) = delete;
  ~TruncationGuard();

  // False if too many ranges are guarded already.
  bool valid() const { return slot_ >= 0; }

 private:
  int slot_ = -1;
};

}  // namespace pwts
