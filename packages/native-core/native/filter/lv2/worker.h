#pragma once

#include <mutex>
#include <optional>

#include "filter/hosting/message_queue.h"
#include "filter/lv2/abi.h"

namespace pwts::lv2 {

// Does the slow work that a plugin hands over from its `run`, such as loading a file.
class Worker {
 public:
  // `interface` is null for a plugin that has no such work.
  void attach(void* handle, const WorkerInterface* interface) {
    if (!interface || !interface->work) return;
    handle_ = handle;
    interface_ = interface;
    responses_.emplace(kQueueBytes);
  }

  // Does the work that restoring a state has asked for, so that the first cycle has its result.
  // Later work goes to a thread.
  void start() {
    if (!interface_) return requests_.reset();
    const auto work = [this](Message request) {
      const std::lock_guard lock(working);
      interface_->work(handle_, respond, this, request.size(), request.data());
    };
    requests_->receive(work);
    thread_.emplace(kQueueBytes, work);
    requests_.reset();
  }

  // Call before each `run`, and `endRun` after it.
  void deliverResponses() {
    if (!interface_ || !interface_->takeResponse) return;
    responses_->receive([this](Message response) {
      interface_->takeResponse(handle_, response.size(), response.data());
    });
  }

  void endRun() {
    if (interface_ && interface_->endRun) interface_->endRun(handle_);
  }

  void stop() {
    thread_.reset();
    interface_ = nullptr;
  }

  const Schedule schedule{this, request};
  // Held during each piece of work.
  std::mutex working;

 private:
  using Message = filter::MessageQueue::Message;
  static constexpr uint32_t kQueueBytes = 1 << 16;

  static int request(void* host, uint32_t size, const void* data) {
    Worker& self = *static_cast<Worker*>(host);
    const bool sent = self.thread_ ? self.thread_->send(data, size)
                                   : self.requests_ && self.requests_->send(data, size);
    return sent ? kSuccess : kWorkerNoSpace;
  }

  static int respond(void* host, uint32_t size, const void* data) {
    return static_cast<Worker*>(host)->responses_->send(data, size) ? kSuccess : kWorkerNoSpace;
  }

  void* handle_ = nullptr;
  const WorkerInterface* interface_ = nullptr;
  std::optional<filter::MessageQueue> requests_{kQueueBytes}, responses_;
  std::optional<filter::MessageThread> thread_;
};

}  // namespace pwts::lv2
