#include <fcntl.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>

#include <memory>

#include "system/fd_watcher.h"
#include "system/handle.h"
#include "system/owned_fds.h"
#include "system/system_error.h"
#include "system/unique_fd.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// poll and epoll number these alike.
uint32_t eventMask(Napi::Value value) {
  const Napi::Object events = value.ToObject();
  const auto bit = [&](const char* name, uint32_t mask) {
    return events.Get(name).ToBoolean() ? mask : 0;
  };
  return bit("readable", POLLIN) | bit("writable", POLLOUT) | bit("priority", POLLPRI);
}

Napi::Value isFdReady(Info info) {
  pollfd entry{static_cast<int>(toUint32(info[0], "fd")), static_cast<short>(eventMask(info[1])),
               0};
  while (poll(&entry, 1, 0) < 0) {
    if (errno != EINTR) throw systemError(info.Env(), "poll");
  }
  if (entry.revents & POLLNVAL) throw systemError(info.Env(), "poll", EBADF);
  return Napi::Boolean::New(info.Env(), entry.revents != 0);
}

Napi::Value createTimerFd(Info info) {
  const int fd = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
  if (fd < 0) throw systemError(info.Env(), "timerfd_create");
  return ownedFd(info.Env(), fd);
}

// (fd, time): the seconds are in a Float64Array, which spares JavaScript a number on its heap.
void setTimerFd(Info info) {
  auto time = info[1].As<Napi::Float64Array>();
  const double seconds = time.ElementLength() > 0 ? time[0] : -1;
  if (!(seconds >= 0 && seconds < 1e12))
    throw Napi::RangeError::New(info.Env(), "A timer needs a time of 0 seconds or more");
  const auto whole = static_cast<time_t>(seconds);
  const itimerspec when{{}, {whole, static_cast<long>((seconds - whole) * 1e9)}};
  if (timerfd_settime(toUint32(info[0], "fd"), TFD_TIMER_ABSTIME, &when, nullptr) < 0)
    throw systemError(info.Env(), "timerfd_settime");
}

// libuv watches an epoll instance that holds the fd. Given the fd itself, it would make the file
// non-blocking for all its users, refuse a second watch, and stop at the first error.
class FdWatch : public Napi::ObjectWrap<FdWatch> {
 public:
  // (fd, events, callback)
  explicit FdWatch(Info info)
      : ObjectWrap(info),
        context_(info.Env(), "pipewire-ts:fd-watch"),
        callback_(Napi::Persistent(info[2].As<Napi::Function>())) {
    const Napi::Env env = info.Env();
    if (!info[2].IsFunction()) throw Napi::TypeError::New(env, "callback must be a function");
    epoll_event event{eventMask(info[1]), {}};
    const auto own = [&](int fd, const char* call) {
      if (fd < 0) throw systemError(env, call);
      return std::make_unique<UniqueFd>(fd);
    };
    file_ = own(fcntl(toUint32(info[0], "fd"), F_DUPFD_CLOEXEC, 3), "fcntl");
    epoll_ = own(epoll_create1(EPOLL_CLOEXEC), "epoll_create1");
    if (epoll_ctl(epoll_->get(), EPOLL_CTL_ADD, file_->get(), &event) < 0) {
      throw systemError(env, "epoll_ctl");
    }
    watcher_ = FdWatcher::start(
        env, epoll_->get(), [this] { callBack(callback_, context_, Value(), {}); },
        [this] {
          watcher_ = nullptr;
          epoll_.reset();
          file_.reset();
        });
    watcher_->keepProcessAlive();
    Ref();
  }

  ~FdWatch() override {
    if (watcher_) watcher_->close();
  }

  void close(Info) {
    if (!watcher_) return;
    watcher_->close();
    // The callback usually refers to this watch, and so would keep both alive.
    callback_.Reset();
    Unref();
  }

  template <bool keep>
  void keepProcessAlive(Info) {
    if (watcher_) watcher_->keepProcessAlive(keep);
  }

 private:
  Napi::AsyncContext context_;
  Napi::FunctionReference callback_;
  std::unique_ptr<UniqueFd> file_, epoll_;
  FdWatcher* watcher_ = nullptr;
};

}  // namespace

void registerFdWatch(Napi::Env env, Napi::Object exports) {
  exports["isFdReady"] = Napi::Function::New<isFdReady>(env);
  exports["createTimerFd"] = Napi::Function::New<createTimerFd>(env);
  exports["setTimerFd"] = Napi::Function::New<setTimerFd>(env);
  exports["FdWatch"] =
      FdWatch::DefineClass(env, "FdWatch",
                           {FdWatch::InstanceMethod<&FdWatch::close>("close"),
                            FdWatch::InstanceMethod<&FdWatch::keepProcessAlive<true>>("ref"),
                            FdWatch::InstanceMethod<&FdWatch::keepProcessAlive<false>>("unref")});
}

}  // namespace pwts
