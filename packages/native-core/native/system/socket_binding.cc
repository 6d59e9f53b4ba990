// Non-blocking Unix stream sockets that carry file descriptors.

#include <fcntl.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <cstring>
#include <vector>

#include "system/fd_watcher.h"
#include "system/handle.h"
#include "system/owned_fds.h"
#include "system/system_error.h"
#include "system/unique_fd.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// The kernel's limit for one message.
constexpr size_t kMaxFds = 253;

union Control {
  cmsghdr header;
  char bytes[CMSG_SPACE(kMaxFds * sizeof(int))];
};

iovec bytesOf(Napi::Value value) {
  if (!value.IsTypedArray()) throw Napi::TypeError::New(value.Env(), "Expected a Uint8Array");
  auto bytes = value.As<Napi::Uint8Array>();
  return {bytes.Data(), bytes.ByteLength()};
}

// A path, or the abstract name after '@'.
struct Address {
  Address(Napi::Value value, const char* call) {
    const std::string path = value.ToString();
    if (path.size() >= sizeof name.sun_path) throw systemError(value.Env(), call, ENAMETOOLONG);
    std::memcpy(name.sun_path, path.data(), path.size());
    if (path.starts_with('@')) name.sun_path[0] = '\0';
    length = offsetof(sockaddr_un, sun_path) + path.size();
  }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&name); }

  sockaddr_un name{.sun_family = AF_UNIX, .sun_path = {}};
  socklen_t length;
};

// Makes a socket, and keeps it if `prepare` succeeds.
template <class Prepare>
Napi::Value openUnix(Info info, const char* call, Prepare prepare) {
  const Address address(info[0], call);
  const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (fd < 0) throw systemError(info.Env(), "socket");
  if (!prepare(fd, address)) {
    const UniqueFd failed(fd);
    throw systemError(info.Env(), call);
  }
  return ownedFd(info.Env(), fd);
}

Napi::Value connectUnix(Info info) {
  return openUnix(info, "connect", [](int fd, const Address& address) {
    return connect(fd, address.get(), address.length) == 0;
  });
}

// (path, mode): nobody can connect before the mode is set.
Napi::Value listenUnix(Info info) {
  const mode_t mode = toUint32(info[1], "mode");
  return openUnix(info, "listen", [&](int fd, const Address& address) {
    return bind(fd, address.get(), address.length) == 0 &&
           chmod(address.name.sun_path, mode) == 0 && listen(fd, SOMAXCONN) == 0;
  });
}

Napi::Value acceptUnix(Info info) {
  const int listener = toUint32(info[0], "fd");
  // One that a client has handed over may block.
  if (fcntl(listener, F_SETFL, O_NONBLOCK) < 0) throw systemError(info.Env(), "fcntl");
  const int fd = accept4(listener, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
  if (fd < 0 && (errno == EAGAIN || errno == ECONNABORTED)) return info.Env().Undefined();
  ucred peer{};
  socklen_t length = sizeof peer;
  if (fd < 0 || getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &length) < 0) {
    const UniqueFd failed(fd);
    throw systemError(info.Env(), "accept");
  }
  const Napi::Value owned = ownedFd(info.Env(), fd);
  auto result = Napi::Object::New(info.Env());
  result["fd"] = owned;
  result["pid"] = peer.pid;
  result["uid"] = peer.uid;
  result["gid"] = peer.gid;
  return result;
}

Napi::Value tryLockFile(Info info) {
  const bool locked = flock(toUint32(info[0], "fd"), LOCK_EX | LOCK_NB) == 0;
  if (!locked && errno != EWOULDBLOCK) throw systemError(info.Env(), "flock");
  return Napi::Boolean::New(info.Env(), locked);
}

Napi::Value createSocketPair(Info info) {
  int fds[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, fds) < 0) {
    throw systemError(info.Env(), "socketpair");
  }
  const Napi::Value ends[] = {ownedFd(info.Env(), fds[0]), ownedFd(info.Env(), fds[1])};
  auto pair = Napi::Array::New(info.Env());
  for (uint32_t i = 0; i < 2; i++) pair[i] = ends[i];
  return pair;
}

Napi::Value duplicateFd(Info info) {
  const int fd = fcntl(toUint32(info[0], "fd"), F_DUPFD_CLOEXEC, 3);
  if (fd < 0) throw systemError(info.Env(), "fcntl");
  return ownedFd(info.Env(), fd);
}

class Socket : public Napi::ObjectWrap<Socket> {
 public:
  // (fd, onReady)
  explicit Socket(Info info)
      : ObjectWrap(info),
        fd_(toUint32(info[0], "fd")),
        context_(info.Env(), "pipewire-ts:socket"),
        onReady_(Napi::Persistent(info[1].As<Napi::Function>())) {
    watcher_ = FdWatcher::start(
        info.Env(), fd_, [this] { callBack(onReady_, context_, Value(), {}); },
        [this] {
          watcher_ = nullptr;
          ::close(fd_);
          fd_ = -1;
        });
    disownFd(fd_);
    watcher_->keepProcessAlive();
    Ref();
  }

  ~Socket() override {
    if (watcher_) watcher_->close();
  }

  static Napi::Function define(Napi::Env env) {
    return DefineClass(
        env, "Socket",
        {InstanceMethod<&Socket::send>("send"), InstanceMethod<&Socket::receive>("receive"),
         InstanceMethod<&Socket::awaitReadable>("awaitReadable"),
         InstanceMethod<&Socket::awaitWritable>("awaitWritable"),
         InstanceMethod<&Socket::keepProcessAlive>("keepProcessAlive"),
         InstanceMethod<&Socket::close>("close")});
  }

 private:
  Napi::Value send(Info info) {
    const auto list = info[1].As<Napi::Array>();
    const uint32_t count = list.Length();
    if (count > kMaxFds) throw systemError(Env(), "sendmsg", E2BIG);
    std::vector<int> fds;
    for (uint32_t i = 0; i < count; i++) fds.push_back(toUint32(list.Get(i), "fd"));
    iovec bytes = bytesOf(info[0]);
    msghdr message{};
    message.msg_iov = &bytes;
    message.msg_iovlen = 1;
    Control control{};
    if (count > 0) {
      message.msg_control = &control;
      message.msg_controllen = CMSG_SPACE(count * sizeof(int));
      control.header.cmsg_len = CMSG_LEN(count * sizeof(int));
      control.header.cmsg_level = SOL_SOCKET;
      control.header.cmsg_type = SCM_RIGHTS;
      std::memcpy(CMSG_DATA(&control.header), fds.data(), count * sizeof(int));
    }
    const ssize_t sent = sendmsg(fd_, &message, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent < 0 && errno != EAGAIN) throw systemError(Env(), "sendmsg");
    return Napi::Number::New(Env(), sent < 0 ? 0 : sent);
  }

  Napi::Value receive(Info info) {
    iovec bytes = bytesOf(info[0]);
    Control control;
    msghdr message{};
    message.msg_iov = &bytes;
    message.msg_iovlen = 1;
    message.msg_control = &control;
    message.msg_controllen = sizeof control;
    const ssize_t received = recvmsg(fd_, &message, MSG_CMSG_CLOEXEC | MSG_DONTWAIT);
    if (received < 0) {
      if (errno != EAGAIN) throw systemError(Env(), "recvmsg");
      return Napi::Number::New(Env(), -1);
    }
    // All are owned before any is stored, which fails in a worker that is being terminated.
    std::vector<Napi::Value> owned;
    for (cmsghdr* part = CMSG_FIRSTHDR(&message); part; part = CMSG_NXTHDR(&message, part)) {
      if (part->cmsg_level != SOL_SOCKET || part->cmsg_type != SCM_RIGHTS) continue;
      const int* first = reinterpret_cast<const int*>(CMSG_DATA(part));
      for (size_t i = 0; i < (part->cmsg_len - CMSG_LEN(0)) / sizeof(int); i++)
        owned.push_back(ownedFd(Env(), first[i]));
    }
    auto fds = info[1].As<Napi::Array>();
    for (const Napi::Value fd : owned) fds[fds.Length()] = fd;
    // The kernel drops the fds that this process has no room for.
    if (message.msg_flags & MSG_CTRUNC) throw systemError(Env(), "recvmsg", EMFILE);
    return Napi::Number::New(Env(), received);
  }

  void awaitReadable(Info info) {
    if (watcher_) watcher_->watchReadable(info[0].ToBoolean());
  }

  void awaitWritable(Info info) {
    if (watcher_) watcher_->watch(info[0].ToBoolean());
  }

  void keepProcessAlive(Info info) {
    if (watcher_) watcher_->keepProcessAlive(info[0].ToBoolean());
  }

  void close(Info) {
    if (!watcher_) return;
    watcher_->close();
    onReady_.Reset();
    Unref();
  }

  int fd_;
  Napi::AsyncContext context_;
  Napi::FunctionReference onReady_;
  FdWatcher* watcher_ = nullptr;
};

}  // namespace

void registerSocket(Napi::Env env, Napi::Object exports) {
  exports["Socket"] = Socket::define(env);
  exports["connectUnix"] = Napi::Function::New<connectUnix>(env);
  exports["listenUnix"] = Napi::Function::New<listenUnix>(env);
  exports["acceptUnix"] = Napi::Function::New<acceptUnix>(env);
  exports["tryLockFile"] = Napi::Function::New<tryLockFile>(env);
  exports["createSocketPair"] = Napi::Function::New<createSocketPair>(env);
  exports["duplicateFd"] = Napi::Function::New<duplicateFd>(env);
}

}  // namespace pwts
