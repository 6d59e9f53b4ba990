#pragma once

#include <mutex>
#include <unordered_map>

#include "cycle/loop.h"

namespace pwts {

// Passes a loop to a worker, which can be sent a number but no native object. This is the
// addon's only state that belongs to no environment.
class LoopHandover {
 public:
  static uint32_t offer(std::shared_ptr<Loop> loop) {
    const std::lock_guard lock(mutex_);
    offers_[++lastTicket_] = std::move(loop);
    return lastTicket_;
  }

  // Null if the offer was taken before.
  static std::shared_ptr<Loop> take(uint32_t ticket) {
    const std::lock_guard lock(mutex_);
    auto offer = offers_.extract(ticket);
    return offer ? offer.mapped() : nullptr;
  }

 private:
  static inline std::mutex mutex_;
  static inline uint32_t lastTicket_ = 0;
  // Never destroyed: workers may still be running while the process exits.
  static inline auto& offers_ = *new std::unordered_map<uint32_t, std::shared_ptr<Loop>>;
};

}  // namespace pwts
