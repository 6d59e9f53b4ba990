#pragma once

#include <napi.h>

#include <functional>
#include <utility>

#include "system/libuv.h"

namespace pwts {

// A timer on the environment's event loop, which does not keep the process alive. Moving it costs
// no system call and no JavaScript.
class LoopTimer {
 public:
  // Null where the runtime has no such timers.
  static LoopTimer* create(Napi::Env env, std::function<void()> onTime) {
    if (!hasWholeLibuv()) return nullptr;
    auto* self = new LoopTimer{env, std::move(onTime)};
    uv_loop_t* loop;
    napi_get_uv_event_loop(env, &loop);
    uv_timer_init(loop, &self->timer_);
    self->timer_.data = self;
    uv_unref(self->handle());
    return self;
  }

  // In milliseconds, as of this turn of the event loop.
  uint64_t now() const { return uv_now(timer_.loop); }

  void fireAt(uint64_t time) {
    const auto fire = [](uv_timer_t* timer) {
      auto* self = static_cast<LoopTimer*>(timer->data);
      const Napi::HandleScope scope(self->env_);
      self->onTime_();
    };
    uv_timer_start(&timer_, fire, time - std::min(time, now()), 0);
  }

  // The timer then frees itself.
  void close() {
    uv_close(handle(), [](uv_handle_t* handle) { delete static_cast<LoopTimer*>(handle->data); });
  }

 private:
  LoopTimer(Napi::Env env, std::function<void()> onTime) : env_(env), onTime_(std::move(onTime)) {}

  uv_handle_t* handle() { return reinterpret_cast<uv_handle_t*>(&timer_); }

  Napi::Env env_;
  std::function<void()> onTime_;
  uv_timer_t timer_;
};

}  // namespace pwts
