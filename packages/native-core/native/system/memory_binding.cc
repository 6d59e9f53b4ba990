#include <fcntl.h>
#include <sys/eventfd.h>
#include <sys/stat.h>

#include "system/foreign_eventfd.h"
#include "system/handle.h"
#include "system/mapping.h"
#include "system/owned_fds.h"
#include "system/pages.h"
#include "system/shared_array.h"
#include "system/system_error.h"
#include "system/unique_fd.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

const size_t kPageBytes = pageBytes();
// More than any buffer of audio or MIDI. A peer's larger file could be all holes.
constexpr size_t kMostBytesToFaultIn = 512 << 10;

Napi::Value createMemfd(Info info) {
  const std::string name = info[0].ToString();
  const uint32_t size = toUint32(info[1], "size");
  const int fd = memfd_create(name.c_str(), MFD_CLOEXEC | MFD_ALLOW_SEALING);
  if (fd < 0) throw systemError(info.Env(), "memfd_create");
  // Sealed, so that no peer can shrink it under a mapping.
  if (ftruncate(fd, size) < 0 ||
      fcntl(fd, F_ADD_SEALS, F_SEAL_GROW | F_SEAL_SHRINK | F_SEAL_SEAL) < 0) {
    const UniqueFd failed(fd);
    throw systemError(info.Env(), "ftruncate");
  }
  return ownedFd(info.Env(), fd);
}

Napi::Value createEventFd(Info info) {
  const int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (fd < 0) throw systemError(info.Env(), "eventfd");
  return ownedFd(info.Env(), fd);
}

// A peer may have made the fd block.
void clearEventFd(Info info) {
  const int fd = toUint32(info[0], "fd");
  if (fcntl(fd, F_SETFL, O_NONBLOCK) < 0) throw systemError(info.Env(), "fcntl");
  clearForeignEventFd(fd);
}

Napi::Value cannotShrink(Info info) {
  return Napi::Boolean::New(info.Env(), TruncationGuard::cannotShrink(toUint32(info[0], "fd")));
}

Napi::Value holdEventFd(Info info) {
  auto fd = std::make_shared<UniqueFd>(fcntl(toUint32(info[0], "fd"), F_DUPFD_CLOEXEC, 3));
  // A blocking fd from a peer would let it stop the data thread.
  if (fd->get() < 0 || fcntl(fd->get(), F_SETFL, O_NONBLOCK) < 0) {
    throw systemError(info.Env(), "fcntl");
  }
  return Handle::wrap(info.Env(), fd);
}

// A device's size says nothing of what it lets be mapped, and its driver checks that itself.
size_t mappableSize(Napi::Env env, int fd) {
  struct stat file;
  if (fstat(fd, &file) < 0) throw systemError(env, "fstat");
  return S_ISCHR(file.st_mode) ? SIZE_MAX : file.st_size;
}

// (fd, offset, size), at `address` if that is not null.
std::shared_ptr<Mapping> map(Info info, uint8_t* address) {
  const Napi::Env env = info.Env();
  const int fd = toUint32(info[0], "fd");
  const size_t offset = toUint32(info[1], "offset"), size = toUint32(info[2], "size");
  const bool stable = TruncationGuard::cannotShrink(fd);
  if (const size_t fileSize = mappableSize(env, fd); size == 0 || offset + size > fileSize) {
    throw Napi::RangeError::New(env, "Cannot map " + std::to_string(size) + " bytes at " +
                                         std::to_string(offset) + " of a file of " +
                                         std::to_string(fileSize));
  }
  const size_t lead = offset % kPageBytes;
  const auto attempt = [&](int sharing) {
    return mmap(address, lead + size, PROT_READ | PROT_WRITE, sharing | (address ? MAP_FIXED : 0),
                fd, offset - lead);
  };
  // A failed attempt may leave a hole at `address`, which this fills again.
  auto mapping = address ? std::make_shared<Mapping>(address, lead + size, lead, true) : nullptr;
  void* base = attempt(MAP_SHARED);
  const bool shared = base != MAP_FAILED;
  // A write to a read-only mapping would be fatal. A private one shows the file until it is
  // written.
  if (!shared && (errno == EACCES || errno == EPERM)) base = attempt(MAP_PRIVATE);
  if (base == MAP_FAILED) throw systemError(env, "mmap");
  if (!mapping) mapping = std::make_shared<Mapping>(base, lead + size, lead, false);
  if (!stable && !mapping->guardAgainstTruncation()) throw systemError(env, "mmap", ENOMEM);
  // The cycle may be the first to touch it, and only JavaScript uses a mapping at an address.
  if (!address) faultIn(base, std::min(lead + size, kMostBytesToFaultIn), shared);
  return mapping;
}

Napi::Value mapMemory(Info info) { return Handle::wrap(info.Env(), map(info, nullptr)); }

// A mapping within a SharedArrayBuffer, which it keeps alive for as long as it lasts.
struct View {
  Napi::Reference<Napi::Value> host;
  std::shared_ptr<Mapping> mapping;
};

// (fd, offset, size, host): gives the handle, and where in `host` the bytes start.
Napi::Value mapView(Info info) {
  const size_t size = toUint32(info[2], "size");
  const auto host = sharedArray<uint8_t>(info[3], napi_uint8_array, size + 3 * kPageBytes);
  const size_t skipped = -reinterpret_cast<uintptr_t>(host.data()) % kPageBytes;
  auto view = std::make_shared<View>(View{Napi::Persistent(info[3]), map(info, &host[skipped])});
  auto result = Napi::Object::New(info.Env());
  result["start"] = static_cast<double>(view->mapping->data() - host.data());
  result["handle"] = Handle::wrap(info.Env(), view);
  return result;
}

void release(Info info) { Handle::from(info[0]).object.reset(); }

}  // namespace

void registerMemory(Napi::Env env, Napi::Object exports) {
  exports["createMemfd"] = Napi::Function::New<createMemfd>(env);
  exports["createEventFd"] = Napi::Function::New<createEventFd>(env);
  exports["clearEventFd"] = Napi::Function::New<clearEventFd>(env);
  exports["cannotShrink"] = Napi::Function::New<cannotShrink>(env);
  exports["holdEventFd"] = Napi::Function::New<holdEventFd>(env);
  exports["mapMemory"] = Napi::Function::New<mapMemory>(env);
  exports["mapView"] = Napi::Function::New<mapView>(env);
  exports["pageBytes"] = static_cast<double>(kPageBytes);
  exports["releaseHandle"] = Napi::Function::New<release>(env);
}

}  // namespace pwts
