#include "script/serving.h"

#include <fcntl.h>
#include <sys/timerfd.h>

#include <array>
#include <optional>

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
  static Waiter* start(Napi::Env env, std::shared_ptr<Loop> loop, int alarm) {
    uv_loop_t* events;
    napi_get_uv_event_loop(env, &events);
    if (!loop->watchSideFd(uv_backend_fd(events), true)) throw systemError(env, "epoll_ctl");
    const int ownAlarm = fcntl(alarm, F_DUPFD_CLOEXEC, 3);
    if (ownAlarm < 0) throw systemError(env, "fcntl");
    return new Waiter(env, std::move(loop), events, ownAlarm);
  }

  void noteDriving() { hasDriven_ = true; }

  // It then frees itself.
  void close() {
    const Napi::HandleScope scope(env_);
    context_.reset();
    for (uv_handle_t* handle : handles()) {
      uv_close(handle, [](uv_handle_t* handle) {
        auto* self = static_cast<Waiter*>(handle->data);
        if (++self->closed_ == self->handles().size()) delete self;
      });
    }
  }

 private:
  // The chores follow a cycle, when there is most time until the next. If the cycles stop, the
  // alarm brings about a turn of the event loop, which also runs the promises that they have
  // settled.
  static constexpr uint64_t kChoresNs = 250'000'000, kAlarmNs = 350'000'000;
  // Only an unreferenced immediate needs a turn without asking for one.
  static constexpr unsigned kChoresPerTurn = 4;

  Waiter(Napi::Env env, std::shared_ptr<Loop> loop, uv_loop_t* events, int alarm)
      : env_(env),
        loop_(std::move(loop)),
        events_(events),
        brake_(*loop_, events),
        alarm_(alarm),
        context_(std::in_place, env, "pipewire-ts:cycles") {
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
    uv_idle_stop(&idle_);
    if (isEnding()) return;
    // Whatever had the thread demoted is over by the time that its event loop turns.
    regainRealtime();
    brake_.turn();
    // A driver's next cycle may have to come from the event loop.
    if (!hasDriven_) brake_.giveWay(rhythm_, eventsTimeout());
    dispatchWhileIdle();
    // An alarm that has gone off stays readable.
    if (monotonicNanoseconds() >= lastChores_ + kAlarmNs) watchAlarm(false);
    uv_idle_start(&idle_, [](uv_idle_t*) {});
  }

  void dispatchWhileIdle() {
    do {
      const Napi::HandleScope scope(env_);
      if (!dispatchUntilChores()) return;
    } while (++chores_ % kChoresPerTurn != 0);
  }

  // Returns false as soon as the event loop has work.
  bool dispatchUntilChores() {
    for (;;) {
      const int timeout = eventsTimeout();
      const Loop::Wakers wakers = loop_->dispatch(timeout);
      regainRealtime();
      bool choresDue = false;
      if (wakers.node) {
        const uint64_t now = monotonicNanoseconds();
        rhythm_.afterCycle(now);
        choresDue = now >= lastChores_ + kChoresNs;
        if (choresDue) doChores();
      }
      if (wakers.sideFd || timeout == 0) return false;
      if (choresDue) return true;
    }
  }

  void doChores() {
    lastChores_ = monotonicNanoseconds();
    const itimerspec later{{}, {0, kAlarmNs}};
    timerfd_settime(alarm_.get(), 0, &later, nullptr);
    watchAlarm(true);
    // Its end runs the promises that the cycles have settled.
    napi_callback_scope scope;
    if (napi_open_callback_scope(env_, env_.Global(), *context_, &scope) == napi_ok)
      napi_close_callback_scope(env_, scope);
  }

  void watchAlarm(bool watch) {
    if (std::exchange(watchesAlarm_, watch) != watch) loop_->watchSideFd(alarm_.get(), watch);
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
    const Napi::HandleScope scope(env_);
    bool equal;
    return napi_strict_equals(env_, env_.Null(), env_.Null(), &equal) != napi_ok;
  }

  std::array<uv_handle_t*, 2> handles() {
    return {reinterpret_cast<uv_handle_t*>(&prepare_), reinterpret_cast<uv_handle_t*>(&idle_)};
  }

  const Napi::Env env_;
  const std::shared_ptr<Loop> loop_;
  uv_loop_t* const events_;
  Rhythm rhythm_;
  SpinBrake brake_;
  const UniqueFd alarm_;
  std::optional<Napi::AsyncContext> context_;
  uint64_t lastChores_ = 0;
  unsigned chores_ = 0;
  bool watchesAlarm_ = false, hasDriven_ = false;
  uv_prepare_t prepare_;
  uv_idle_t idle_;
  size_t closed_ = 0;
};

thread_local Waiter* waiter = nullptr;

}  // namespace

void noteDriving() {
  if (waiter) waiter->noteDriving();
}

void serve(Napi::Env env, std::shared_ptr<Loop> loop, int alarm, void (*onClose)()) {
  // Without the whole of libuv, the event loop waits for the cycles instead.
  FdWatcher* const watcher = FdWatcher::start(
      env, loop->dispatchFd(),
      [loop] {
        loop->dispatch(0);
        regainRealtime();
      },
      [onClose] {
        if (waiter) std::exchange(waiter, nullptr)->close();
        onClose();
      });
  if (hasWholeLibuv()) {
    watcher->watchReadable(false);
    waiter = Waiter::start(env, loop, alarm);
  }
  loop->claim(rawSyscall(SYS_gettid), claimRealtime(Remedy::kDemote));
  RealtimeJob::ensurePatrol();
}

}  // namespace pwts
