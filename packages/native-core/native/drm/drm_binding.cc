// The ioctls of DRM devices, DMA-BUFs and sync objects. src/drm.ts describes each.

#include <fcntl.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cstring>

#include "drm/kernel_abi.h"
#include "system/handle.h"
#include "system/mapping.h"
#include "system/owned_fds.h"
#include "system/system_error.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// On the fd that is the first argument. A signal interrupts these calls, which are then repeated.
template <class Argument>
int attempt(Info info, abi::Request<Argument> request, Argument& argument) {
  const int fd = toUint32(info[0], "fd");
  int result;
  do {
    result = ioctl(fd, request.number, &argument);
  } while (result < 0 && errno == EINTR);
  return result;
}

template <class Argument>
Argument call(Info info, abi::Request<Argument> request, Argument argument) {
  if (attempt(info, request, argument) < 0) throw systemError(info.Env(), "ioctl");
  return argument;
}

Napi::Value number(Info info, double value) { return Napi::Number::New(info.Env(), value); }
uint32_t handleOf(Info info) { return toUint32(info[1], "handle"); }
int32_t fdAt(Info info, size_t index) { return toUint32(info[index], "fd"); }
uint64_t addressOf(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); }

uint64_t toPoint(Napi::Value value) {
  bool lossless;
  return value.As<Napi::BigInt>().Uint64Value(&lossless);
}

uint32_t accessFlags(Napi::Value value) {
  const std::string mode = value.ToString();
  return (mode != "write" ? abi::kSyncRead : 0) | (mode != "read" ? abi::kSyncWrite : 0);
}

Napi::Value driverName(Info info) {
  char name[64] = {};
  call(info, abi::kVersion, {0, 0, 0, sizeof name - 1, name, 0, nullptr, 0, nullptr});
  return Napi::String::New(info.Env(), name);
}

Napi::Value supportsTimelines(Info info) {
  abi::Capability timelines{abi::kCapabilityTimelines, 0};
  return Napi::Boolean::New(info.Env(),
                            attempt(info, abi::kGetCapability, timelines) == 0 && timelines.value);
}

Napi::Value importBuffer(Info info) {
  return number(info, call(info, abi::kPrimeFromFd, {0, 0, fdAt(info, 1)}).handle);
}

void closeBuffer(Info info) { call(info, abi::kGemClose, {handleOf(info), 0}); }

Napi::Value allocateDumb(Info info) {
  // Some drivers take no other depth.
  constexpr uint32_t kPixelBytes = 4, kWidth = 1024, kRowBytes = kWidth * kPixelBytes;
  const uint32_t rows = (toUint32(info[1], "size") + kRowBytes - 1) / kRowBytes;
  const auto dumb = call(info, abi::kCreateDumb, {rows, kWidth, 8 * kPixelBytes, 0, 0, 0, 0});
  return ownedFd(info.Env(), call(info, abi::kPrimeToFd, {dumb.handle, O_RDWR | O_CLOEXEC, -1}).fd);
}

Napi::Value allocateFromHeap(Info info) {
  const uint32_t size = toUint32(info[1], "size");
  return ownedFd(info.Env(), call(info, abi::kHeapAllocate, {size, 0, O_RDWR | O_CLOEXEC, 0}).fd);
}

Napi::Value allocateUdmabuf(Info info) {
  abi::UdmabufCreate create{toUint32(info[1], "memfd"), abi::kUdmabufCloseOnExec, 0,
                            toUint32(info[2], "size")};
  const int fd = attempt(info, abi::kUdmabufCreate, create);
  if (fd < 0) throw systemError(info.Env(), "ioctl");
  return ownedFd(info.Env(), fd);
}

Napi::Value isDmaBuf(Info info) {
  struct statfs system;
  if (fstatfs(fdAt(info, 0), &system) < 0) throw systemError(info.Env(), "fstatfs");
  return Napi::Boolean::New(info.Env(), system.f_type == abi::kDmaBufMagic);
}

Napi::Value isReadOnly(Info info) {
  const int flags = fcntl(fdAt(info, 0), F_GETFL);
  if (flags < 0) throw systemError(info.Env(), "fcntl");
  return Napi::Boolean::New(info.Env(), (flags & O_ACCMODE) == O_RDONLY);
}

void copyBuffer(Info info) {
  auto target = info[1].As<Napi::Uint8Array>();
  const size_t size = target.ByteLength();
  void* base = mmap(nullptr, size, PROT_READ, MAP_SHARED, fdAt(info, 0), 0);
  if (base == MAP_FAILED) throw systemError(info.Env(), "mmap");
  Mapping mapping(base, size, 0, false);
  if (!mapping.guardAgainstTruncation()) throw systemError(info.Env(), "mmap", ENOMEM);
  std::memcpy(target.Data(), mapping.data(), size);
}

void syncAccess(Info info) {
  abi::DmaBufSync sync{accessFlags(info[1]) | (info[2].ToBoolean() ? abi::kSyncEnd : 0)};
  // This one also asks to be repeated with EAGAIN.
  while (attempt(info, abi::kDmaBufSync, sync) < 0) {
    if (errno != EAGAIN) throw systemError(info.Env(), "ioctl");
  }
}

Napi::Value exportFences(Info info) {
  return callersFd(info.Env(),
                   call(info, abi::kDmaBufExportSyncFile, {accessFlags(info[1]), -1}).fd);
}

void importFence(Info info) {
  call(info, abi::kDmaBufImportSyncFile, {accessFlags(info[1]), fdAt(info, 2)});
}

Napi::Value createSyncobj(Info info) {
  return number(info, call(info, abi::kSyncobjCreate, {0, 0}).handle);
}

void destroySyncobj(Info info) { call(info, abi::kSyncobjDestroy, {handleOf(info), 0}); }

template <uint32_t flags>
Napi::Value syncobjToFd(Info info) {
  const int fd = call(info, abi::kSyncobjToFd, {handleOf(info), flags, -1, 0}).fd;
  return flags & abi::kAsSyncFile ? callersFd(info.Env(), fd) : ownedFd(info.Env(), fd);
}

Napi::Value importSyncobj(Info info) {
  return number(info, call(info, abi::kSyncobjFromFd, {0, 0, fdAt(info, 1), 0}).handle);
}

void importSyncFile(Info info) {
  call(info, abi::kSyncobjFromFd, {handleOf(info), abi::kAsSyncFile, fdAt(info, 2), 0});
}

void transferFence(Info info) {
  call(info, abi::kSyncobjTransfer,
       {handleOf(info), toUint32(info[3], "target"), toPoint(info[2]), toPoint(info[4]), 0, 0});
}

void signalPoint(Info info) {
  const uint32_t handle = handleOf(info);
  const uint64_t point = toPoint(info[2]);
  call(info, abi::kSyncobjSignal, {addressOf(&handle), addressOf(&point), 1, 0});
}

Napi::Value signalledPoint(Info info) {
  const uint32_t handle = handleOf(info);
  uint64_t point = 0;
  call(info, abi::kSyncobjQuery, {addressOf(&handle), addressOf(&point), 1, 0});
  return Napi::BigInt::New(info.Env(), point);
}

Napi::Value hasReached(Info info) {
  const uint32_t handle = handleOf(info);
  const uint64_t point = toPoint(info[2]);
  const uint32_t flags = abi::kWaitForSubmit | (info[3].ToBoolean() ? abi::kWaitAvailable : 0);
  abi::SyncobjWait wait{addressOf(&handle), addressOf(&point), 0, 1, flags, 0, 0};
  const bool reached = attempt(info, abi::kSyncobjWait, wait) == 0;
  if (!reached && errno != ETIME) throw systemError(info.Env(), "ioctl");
  return Napi::Boolean::New(info.Env(), reached);
}

void notifyAtPoint(Info info) {
  const uint32_t flags = info[3].ToBoolean() ? abi::kWaitAvailable : 0;
  call(info, abi::kSyncobjEventFd, {handleOf(info), flags, toPoint(info[2]), fdAt(info, 4), 0});
}

}  // namespace

void registerDrm(Napi::Env env, Napi::Object exports) {
  using Napi::Function;
  auto drm = Napi::Object::New(env);
  drm["pageBytes"] = static_cast<double>(sysconf(_SC_PAGESIZE));
  drm["driverName"] = Function::New<driverName>(env);
  drm["supportsTimelines"] = Function::New<supportsTimelines>(env);
  drm["importBuffer"] = Function::New<importBuffer>(env);
  drm["closeBuffer"] = Function::New<closeBuffer>(env);
  drm["allocateDumb"] = Function::New<allocateDumb>(env);
  drm["allocateFromHeap"] = Function::New<allocateFromHeap>(env);
  drm["allocateUdmabuf"] = Function::New<allocateUdmabuf>(env);
  drm["isDmaBuf"] = Function::New<isDmaBuf>(env);
  drm["isReadOnly"] = Function::New<isReadOnly>(env);
  drm["copyBuffer"] = Function::New<copyBuffer>(env);
  drm["syncAccess"] = Function::New<syncAccess>(env);
  drm["exportFences"] = Function::New<exportFences>(env);
  drm["importFence"] = Function::New<importFence>(env);
  drm["createSyncobj"] = Function::New<createSyncobj>(env);
  drm["destroySyncobj"] = Function::New<destroySyncobj>(env);
  drm["exportSyncobj"] = Function::New<syncobjToFd<0>>(env);
  drm["importSyncobj"] = Function::New<importSyncobj>(env);
  drm["exportSyncFile"] = Function::New<syncobjToFd<abi::kAsSyncFile>>(env);
  drm["importSyncFile"] = Function::New<importSyncFile>(env);
  drm["transferFence"] = Function::New<transferFence>(env);
  drm["signalPoint"] = Function::New<signalPoint>(env);
  drm["signalledPoint"] = Function::New<signalledPoint>(env);
  drm["hasReached"] = Function::New<hasReached>(env);
  drm["notifyAtPoint"] = Function::New<notifyAtPoint>(env);
  exports["drm"] = drm;
}

}  // namespace pwts
