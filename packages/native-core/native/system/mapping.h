#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <optional>

#include "system/truncation_guard.h"

namespace pwts {

// Owns `length` mapped bytes, of which the caller asked for those after the first `lead`.
class Mapping {
 public:
  // A `borrowed` range belongs to another allocation, and gets anonymous pages back.
  Mapping(void* base, size_t length, size_t lead, bool borrowed)
      : base_(base), length_(length), lead_(lead), borrowed_(borrowed) {}
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping() {
    if (borrowed_) {
      mmap(base_, length_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
    }
    guard_.reset();
    if (!borrowed_) munmap(base_, length_);
  }

  bool guardAgainstTruncation() { return guard_.emplace(base_, length_).valid(); }
  uint8_t* data() const { return static_cast<uint8_t*>(base_) + lead_; }
  size_t size() const { return length_ - lead_; }

 private:
  void* base_;
  size_t length_, lead_;
  bool borrowed_;
  std::optional<TruncationGuard> guard_;
};

}  // namespace pwts
