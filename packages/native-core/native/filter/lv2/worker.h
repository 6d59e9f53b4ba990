#pragma once

#include <mutex>
#include <optional>

#include "filter/hosting/message_queue.h"
#include "filter/lv2/abi.h"

namespace pwts::lv2 {

// Does the slow work that a plugin hands over from its `run`, such as loading a file. A realtime
// thread leaves that to another thread. The control thread, which runs a network on arrays, does it
// between two cycles, so that the sound does not depend on timing.
class Worker {
 public:
  // Does the work that restoring a state has asked for, so that the first cycle has its result.
  // `interface` is null for a plugin that has no such work.
  void start(void* handle, const WorkerInterface* interface);
  // Control thread: calls the plugin's `activate` or `deactivate`, which no work may overlap.
  void callAlone(void (*change)(void*));
  void beginRun();
  void endRun();
  void stop() { thread_.reset(); }

  const Schedule schedule{this, request};

 private:
  using Message = filter::MessageQueue::Message;
  static constexpr uint32_t kQueueBytes = 1 << 16;

  static int request(void* host, uint32_t size, const void* data);
  static int respond(void* host, uint32_t size, const void* data);
  void work(Message request);
  void workHere();

  void* handle_ = nullptr;
  const WorkerInterface* interface_ = nullptr;
  std::thread::id controlThread_;
  std::mutex working_;
  filter::MessageQueue ownRequests_{kQueueBytes}, responses_{kQueueBytes};
  std::optional<filter::MessageThread> thread_;
};

}  // namespace pwts::lv2
