#pragma once

#include <memory>
#include <vector>

#include "dsp/kernels.h"

namespace pwts::dsp {

// Planes of zeros that each start on a cache line, so that no vector load from there is split.
class Planes {
 public:
  // At least `margin` more frames on either side can be read.
  Planes(uint32_t count, size_t frames, size_t margin = 0) {
    margin = (margin + kLine - 1) / kLine * kLine;
    // An odd number of lines keeps planes from competing for the same sets of the cache.
    const size_t stride = ((frames + 2 * margin + kLine - 1) / kLine | 1) * kLine;
    storage_ = std::make_unique<float[]>(count * stride + kLine);
    const size_t skipped = -reinterpret_cast<uintptr_t>(storage_.get()) / sizeof(float) % kLine;
    for (size_t c = 0; c < count; c++) planes_.push_back(&storage_[skipped + margin + c * stride]);
  }

  operator float* const*() const { return planes_.data(); }

 private:
  static constexpr size_t kLine = 64 / sizeof(float);

  std::unique_ptr<float[]> storage_;
  std::vector<float*> planes_;
};

}  // namespace pwts::dsp
