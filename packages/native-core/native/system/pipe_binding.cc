#include <sys/stat.h>
#include <unistd.h>

#include "system/handle.h"
#include "system/system_error.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// (path)
void createFifo(Info info) {
  const std::string path = info[0].As<Napi::String>();
  if (path.find('\0') != std::string::npos) throw systemError(info.Env(), "mkfifo", EINVAL);
  if (mkfifo(path.c_str(), 0666) < 0) throw systemError(info.Env(), "mkfifo");
}

// (fd, bytes, offset, length): a failure is a negative errno, because an Error would be allocated.
template <bool writes>
Napi::Value transfer(Info info) {
  const int fd = toUint32(info[0], "fd");
  if (!info[1].IsTypedArray() ||
      info[1].As<Napi::TypedArray>().TypedArrayType() != napi_uint8_array)
    throw Napi::TypeError::New(info.Env(), "bytes must be a Uint8Array");
  auto bytes = info[1].As<Napi::Uint8Array>();
  const size_t offset = toUint32(info[2], "offset"), length = toUint32(info[3], "length");
  if (offset + length > bytes.ElementLength())
    throw Napi::RangeError::New(info.Env(), "offset and length must lie within bytes");
  uint8_t* start = bytes.Data() + offset;
  ssize_t count;
  do {
    count = writes ? write(fd, start, length) : read(fd, start, length);
  } while (count < 0 && errno == EINTR);
  return Napi::Number::New(info.Env(), count < 0 ? -errno : count);
}

}  // namespace

void registerPipe(Napi::Env env, Napi::Object exports) {
  exports["createFifo"] = Napi::Function::New<createFifo>(env);
  exports["readFd"] = Napi::Function::New<transfer<false>>(env);
  exports["writeFd"] = Napi::Function::New<transfer<true>>(env);
}

}  // namespace pwts
