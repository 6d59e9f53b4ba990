#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <unordered_map>

namespace pwts {

// Passes a native object to another JavaScript thread, which can be sent a number but no handle.
template <class T>
class Handover {
 public:
  static uint32_t offer(std::shared_ptr<T> object) {
    const std::lock_guard lock(mutex_);
    offers_[++lastTicket_] = std::move(object);
    return lastTicket_;
  }

  // Null if the offer was taken before.
  static std::shared_ptr<T> take(uint32_t ticket) {
    const std::lock_guard lock(mutex_);
    auto offer = offers_.extract(ticket);
    return offer ? offer.mapped() : nullptr;
  }

 private:
  static inline std::mutex mutex_;
  static inline uint32_t lastTicket_ = 0;
  // Never destroyed: workers may still be running while the process exits.
  static inline auto& offers_ = *new std::unordered_map<uint32_t, std::shared_ptr<T>>;
};

}  // namespace pwts
