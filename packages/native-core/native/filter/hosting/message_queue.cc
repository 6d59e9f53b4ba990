#include "filter/hosting/message_queue.h"

#include <system_error>

#include "filter/settings.h"

namespace pwts::filter {

MessageThread::MessageThread(uint32_t bytes, std::function<void(MessageQueue::Message)> handle)
    : queue_(bytes) {
  sem_init(&wake_, 0, 0);
  try {
    thread_ = std::thread([this, handle = std::move(handle)] {
      for (bool isLast = false; !isLast;) {
        sem_wait(&wake_);
        isLast = ending_;
        queue_.receive(handle);
      }
    });
  } catch (const std::system_error& error) {
    throw Refusal(std::string("Cannot start the filter's thread: ") + error.what() + ".",
                  "ERR_SYSTEM");
  }
}

MessageThread::~MessageThread() {
  ending_ = true;
  sem_post(&wake_);
  thread_.join();
  sem_destroy(&wake_);
}

}  // namespace pwts::filter
