#include "filter/lv2/worker.h"

namespace pwts::lv2 {

void Worker::start(void* handle, const WorkerInterface* interface) {
  handle_ = handle;
  if (!interface || !interface->work) return;
  interface_ = interface;
  workHere();
  thread_.emplace(kQueueBytes, [this](Message request) { work(request); });
}

void Worker::callAlone(void (*change)(void*)) {
  controlThread_ = std::this_thread::get_id();
  if (!change) return;
  std::unique_lock lock(working_);
  change(handle_);
  lock.unlock();
  if (interface_) workHere();
}

void Worker::beginRun() {
  if (!interface_) return;
  responses_.receive([this](Message response) {
    if (interface_->takeResponse)
      interface_->takeResponse(handle_, response.size(), response.data());
  });
}

void Worker::endRun() {
  if (!interface_) return;
  if (interface_->endRun) interface_->endRun(handle_);
  if (std::this_thread::get_id() == controlThread_) workHere();
}

int Worker::request(void* host, uint32_t size, const void* data) {
  Worker& self = *static_cast<Worker*>(host);
  const bool isRealtime = self.thread_ && std::this_thread::get_id() != self.controlThread_;
  const bool sent =
      isRealtime ? self.thread_->send(data, size) : self.ownRequests_.send(data, size);
  return sent ? kSuccess : kWorkerNoSpace;
}

int Worker::respond(void* host, uint32_t size, const void* data) {
  return static_cast<Worker*>(host)->responses_.send(data, size) ? kSuccess : kWorkerNoSpace;
}

void Worker::work(Message request) {
  const std::lock_guard lock(working_);
  interface_->work(handle_, respond, this, request.size(), request.data());
}

void Worker::workHere() {
  ownRequests_.receive([this](Message request) { work(request); });
}

}  // namespace pwts::lv2
