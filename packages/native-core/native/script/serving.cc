#include "script/serving.h"

#include <array>

#include "script/spin_brake.h"
#include "system/fd_watcher.h"
#include "system/realtime_guard.h"
#include "system/realtime_job.h"
#include "system/system_error.h"

namespace pwts {
namespace {

// Does the waiting of Node's event loop. The thread sleeps in the loop of its nodes, so a cycle
// costs one system call, and no turn of the event loop, which is slow and allocates.
class Waiter {
 public:
  static Waiter* start(Napi::Env env, std::shared_ptr<Loop> loop) {
    uv_loop_t* events;
    napi_get_uv_event_loop(env, &events);
    if (!loop->watchSideFd(uv_backend_fd(events), true)) throw systemError(env, "epoll_ctl");
    return new Waiter(env, std::move(loop), events);
  }

  // It then frees itself.
  void close() {
    for (uv_handle_t* handle : handles()) {
      uv_close(handle, [](uv_handle_t* handle) {
        auto* self = static_cast<Waiter*>(handle->data);
        if (++self->closed_ == self->handles().size()) delete self;
      });
    }
  }

 private:
  // A promise that a cycle has settled waits for the next turn. While cycles come, that turn
  // follows one, when there is most time until the next.
  static constexpr uint64_t kStayNs = 250'000'000;
  static constexpr int kPatienceMs = 250;

  Waiter(Napi::Env env, std::shared_ptr<Loop> loop, uv_loop_t* events)
      : env_(env), loop_(std::move(loop)), events_(events), brake_(*loop_, events) {
    uv_prepare_init(events, &prepare_);
    uv_idle_init(events, &idle_);
    for (uv_handle_t* handle : handles()) {
      handle->data = this;
      uv_unref(handle);
    }
    uv_prepare_start(&prepare_,
                     [](uv_prepare_t* prepare) { static_cast<Waiter*>(prepare->data)->turn(); });
  }

  // Runs just before libuv would wait. An active idle handle then keeps libuv from doing so.
  void turn() {
    const Napi::HandleScope scope(env_);
    uv_idle_stop(&idle_);
    if (isEnding()) return;
    // Whatever had the thread demoted is over by the time that its event loop turns.
    regainRealtime();
    brake_.turn();
    dispatchWhileIdle();
    uv_idle_start(&idle_, [](uv_idle_t*) {});
  }

  void dispatchWhileIdle() {
    uint64_t end = 0;
    for (int timeout = eventsTimeout();;) {
      const bool hurried = end > 0 && (timeout < 0 || timeout > kPatienceMs);
      const Loop::Wakers wakers = loop_->dispatch(hurried ? kPatienceMs : timeout);
      regainRealtime();
      if (wakers.sideFd || timeout == 0 || (timeout = eventsTimeout()) == 0) return;
      const uint64_t now = monotonicNanoseconds();
      if (end == 0 && wakers.node) end = now + kStayNs;
      if (end > 0 && now >= end) return;
    }
  }

  // Until the event loop has work other than its fds'. A cycle may have given it some.
  int eventsTimeout() const {
    const int timeout = uv_backend_timeout(events_);
    if (timeout <= 0) return timeout;
    uv_update_time(events_);
    return uv_backend_timeout(events_);
  }

  // An environment that closes its handles counts on libuv's own rules for when not to wait.
  bool isEnding() const {
    bool equal;
    return napi_strict_equals(env_, env_.Null(), env_.Null(), &equal) != napi_ok;
  }

  std::array<uv_handle_t*, 2> handles() {
    return {reinterpret_cast<uv_handle_t*>(&prepare_), reinterpret_cast<uv_handle_t*>(&idle_)};
  }

  const Napi::Env env_;
  const std::shared_ptr<Loop> loop_;
  uv_loop_t* const events_;
  SpinBrake brake_;
  uv_prepare_t prepare_;
  uv_idle_t idle_;
  size_t closed_ = 0;
};

}  // namespace

void serve(Napi::Env env, std::shared_ptr<Loop> loop, std::function<void()> onClose) {
  const auto waiter = std::make_shared<Waiter*>();
  // Without the whole of libuv, the event loop waits for the cycles instead.
  FdWatcher* const watcher = FdWatcher::start(
      env, loop->dispatchFd(),
      [loop] {
        loop->dispatch(0);
        regainRealtime();
      },
      [waiter, onClose = std::move(onClose)] {
        if (*waiter) (*waiter)->close();
        onClose();
      });
  if (hasWholeLibuv()) {
    watcher->watchReadable(false);
    *waiter = Waiter::start(env, loop);
  }
  loop->claim(rawSyscall(SYS_gettid), claimRealtime(Remedy::kDemote));
  RealtimeJob::ensurePatrol();
}

}  // namespace pwts
