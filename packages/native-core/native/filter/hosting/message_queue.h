#pragma once

#include <semaphore.h>

#include <functional>
#include <span>
#include <thread>
#include <vector>

#include "cycle/ring.h"

namespace pwts::filter {

// Messages of any size between one sender and one receiver, neither of which waits or allocates.
class MessageQueue {
 public:
  using Message = std::span<const uint8_t>;

  explicit MessageQueue(uint32_t bytes) : ring_(1, bytes), received_(bytes) {}

  // Returns false if there is no room.
  bool send(const void* data, uint32_t size) {
    if (ring_.room() < sizeof size + uint64_t{size}) return false;
    ring_.put(ring_.written(), &size, sizeof size);
    if (size > 0) ring_.put(ring_.written() + sizeof size, data, size);
    ring_.produce(sizeof size + size);
    return true;
  }

  // Passes on the messages that are waiting now.
  void receive(const auto& handle) {
    for (const uint64_t end = ring_.written(); ring_.consumed() < end;) {
      uint32_t size;
      ring_.get(ring_.consumed(), &size, sizeof size);
      ring_.get(ring_.consumed() + sizeof size, received_.data(), size);
      ring_.consume(sizeof size + size);
      handle(Message(received_.data(), size));
    }
  }

 private:
  Ring ring_;
  std::vector<uint8_t> received_;
};

// A thread that does for a realtime thread what may block.
class MessageThread {
 public:
  // Throws a Refusal if no thread can start.
  MessageThread(uint32_t bytes, std::function<void(MessageQueue::Message)> handle);
  // Waits until the messages so far are handled.
  ~MessageThread();

  bool send(const void* data, uint32_t size) {
    return queue_.send(data, size) && sem_post(&wake_) == 0;
  }

 private:
  MessageQueue queue_;
  sem_t wake_;
  std::atomic<bool> ending_{false};
  std::thread thread_;
};

}  // namespace pwts::filter
