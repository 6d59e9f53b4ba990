#pragma once

#include <napi.h>

#include <functional>
#include <utility>

#include "system/libuv.h"

namespace pwts {

// Calls back on the environment's event loop while an fd is readable. It does not keep the
// process alive, and it closes itself before the environment goes away.
class FdWatcher {
 public:
  // `onClose` runs once: within `close`, or at the environment's end. The watcher then frees
  // itself.
  static FdWatcher* start(Napi::Env env, int fd, std::function<void()> onReadable,
                          std::function<void()> onClose) {
    auto* self = new FdWatcher{env, std::move(onReadable), std::move(onClose)};
    uv_loop_t* loop;
    napi_get_uv_event_loop(env, &loop);
    if (uv_poll_init(loop, &self->poll_, fd) != 0) {
      delete self;
      throw Napi::Error::New(env, "Cannot watch a file descriptor");
    }
    self->poll_.data = self;
    self->watch(false);
    uv_unref(self->handle());
    napi_add_async_cleanup_hook(
        env,
        [](napi_async_cleanup_hook_handle, void* data) {
          withinHook_ = true;
          static_cast<FdWatcher*>(data)->close();
          withinHook_ = false;
        },
        self, &self->hook_);
    return self;
  }

  // With `writable`, it also calls back while the fd can be written to.
  void watch(bool writable) {
    writable_ = writable;
    const int events = (readable_ ? UV_READABLE : 0) | (writable ? UV_WRITABLE : 0);
    // Without events this stops the watch.
    uv_poll_start(&poll_, events, [](uv_poll_t* poll, int status, int) {
      static_cast<FdWatcher*>(poll->data)->onReady(status < 0);
    });
  }

  void watchReadable(bool readable) {
    readable_ = readable;
    watch(writable_);
  }

  void keepProcessAlive(bool keep = true) { keep ? uv_ref(handle()) : uv_unref(handle()); }

  void close() {
    if (!onClose_) return;
    uv_close(handle(), [](uv_handle_t* handle) {
      auto* self = static_cast<FdWatcher*>(handle->data);
      const auto hook = self->hook_;
      self->onReadable_ = nullptr;
      // Deno can still call back after this.
      if (hasWholeLibuv()) delete self;
      if (!withinHook_) napi_remove_async_cleanup_hook(hook);
    });
    std::exchange(onClose_, nullptr)();
  }

 private:
  FdWatcher(Napi::Env env, std::function<void()> onReadable, std::function<void()> onClose)
      : env_(env), onReadable_(std::move(onReadable)), onClose_(std::move(onClose)) {}

  void onReady(bool failed) {
    const Napi::HandleScope scope(env_);
    // libuv stops at an error, but a socket whose peer left data unread has its own data to give
    // first.
    if (failed && onClose_) watch(writable_);
    if (hasWholeLibuv()) return onReadable_();
    // Deno calls back only once for each start.
    if (const auto onReadable = onReadable_) onReadable();
    if (onReadable_) watch(writable_);
  }

  uv_handle_t* handle() { return reinterpret_cast<uv_handle_t*>(&poll_); }

  // Only Deno finishes closing there, and it then frees the hook by itself.
  static inline thread_local bool withinHook_ = false;
  Napi::Env env_;
  std::function<void()> onReadable_, onClose_;
  bool readable_ = true, writable_ = false;
  uv_poll_t poll_;
  napi_async_cleanup_hook_handle hook_;
};

// Calls JavaScript from the event loop. What it throws becomes an uncaught exception.
inline void callBack(const Napi::FunctionReference& function, napi_async_context context,
                     napi_value receiver, std::initializer_list<napi_value> arguments) {
  const Napi::Env env = function.Env();
  napi_value result;
  if (napi_make_callback(env, context, receiver, function.Value(), arguments.size(),
                         arguments.begin(), &result) != napi_ok &&
      env.IsExceptionPending()) {
    napi_get_and_clear_last_exception(env, &result);
    napi_fatal_exception(env, result);
  }
}

}  // namespace pwts
