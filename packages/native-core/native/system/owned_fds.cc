#include "system/owned_fds.h"

#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <atomic>
#include <mutex>
#include <unordered_map>

#include "system/handle.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;
using FileId = std::pair<dev_t, ino_t>;

struct Member {
  uint32_t group;
  FileId file;
};

// Fds belong to the process, so these do too. Never destroyed: workers can outlast exit().
std::mutex mutex;
auto& members = *new std::unordered_map<int, Member>;
std::atomic<uint32_t> lastGroup{0};

FileId fileOf(int fd) {
  struct stat status{};
  fstat(fd, &status);
  return {status.st_dev, status.st_ino};
}

struct FdGroup {
  ~FdGroup() {
    const std::lock_guard lock(mutex);
    std::erase_if(members, [&](const auto& entry) {
      const auto& [fd, member] = entry;
      if (member.group != id) return false;
      // If node:fs has closed the fd, its number may be another file's by now.
      if (fileOf(fd) == member.file) close(fd);
      return true;
    });
  }

  const uint32_t id = ++lastGroup;
};

struct Environment {
  FdGroup own;
  // Where new fds go.
  uint32_t group = own.id;
};

Environment& environmentOf(Napi::Env env) { return *env.GetInstanceData<Environment>(); }

void enrol(int fd, uint32_t group) {
  const FileId file = fileOf(fd);
  const std::lock_guard lock(mutex);
  members[fd] = {group, file};
}

Napi::Value createFdGroup(Info info) {
  const auto group = std::make_shared<FdGroup>();
  auto result = Napi::Object::New(info.Env());
  result["id"] = group->id;
  result["handle"] = Handle::wrap(info.Env(), group);
  return result;
}

void useFdGroup(Info info) { environmentOf(info.Env()).group = toUint32(info[0], "group"); }

// (fd, group?)
void moveFd(Info info) {
  enrol(toUint32(info[0], "fd"),
        info[1].IsUndefined() ? environmentOf(info.Env()).group : toUint32(info[1], "group"));
}

// node:fs warns in a worker about closing an fd that it did not open.
void closeFd(Info info) {
  const int fd = toUint32(info[0], "fd");
  disownFd(fd);
  close(fd);
}

}  // namespace

Napi::Value ownedFd(Napi::Env env, int fd) {
  enrol(fd, environmentOf(env).group);
  return Napi::Number::New(env, fd);
}

Napi::Value callersFd(Napi::Env env, int fd) {
  const Environment& environment = environmentOf(env);
  // Eventfds, sync files and their like share one inode, so their reused numbers would not show.
  struct statfs system{};
  if (environment.group != environment.own.id && fstatfs(fd, &system) == 0 &&
      system.f_type != ANON_INODE_FS_MAGIC)
    return ownedFd(env, fd);
  disownFd(fd);
  return Napi::Number::New(env, fd);
}

void disownFd(int fd) {
  const std::lock_guard lock(mutex);
  members.erase(fd);
}

void registerOwnedFds(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Environment);
  exports["createFdGroup"] = Napi::Function::New<createFdGroup>(env);
  exports["useFdGroup"] = Napi::Function::New<useFdGroup>(env);
  exports["moveFd"] = Napi::Function::New<moveFd>(env);
  exports["leaveFdToCaller"] = Napi::Function::New(
      env, [](Info info) { return callersFd(info.Env(), toUint32(info[0], "fd")); });
  exports["closeFd"] = Napi::Function::New<closeFd>(env);
}

}  // namespace pwts
