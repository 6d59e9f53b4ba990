// libasound once it is loaded, and what its bindings share. src/alsa.ts describes each call.
#pragma once

#include <vector>

#include "alsa/library_abi.h"
#include "system/handle.h"
#include "system/system_error.h"

namespace pwts::alsa {

using Info = const Napi::CallbackInfo&;

// Filled before any call that uses it reaches JavaScript.
extern Library snd;

void registerPcm(Napi::Env env, Napi::Object calls);
void registerCard(Napi::Env env, Napi::Object calls);
void registerSequencer(Napi::Env env, Napi::Object calls);

inline int check(Info info, const char* call, int result) {
  if (result < 0) throw systemError(info.Env(), call, -result);
  return result;
}

inline Napi::Value number(Info info, double value) { return Napi::Number::New(info.Env(), value); }
inline std::string text(Napi::Value value) { return value.ToString(); }

// Zeroed room for one of the library's structs, whose size only it knows.
class Opaque {
 public:
  explicit Opaque(size_t size) : bytes_(size) {}
  operator void*() { return bytes_.data(); }

 private:
  std::vector<char> bytes_;
};

// Closes one of the library's objects, if opening it has succeeded.
template <auto Library::* close>
struct Owned {
  Owned() = default;
  Owned(const Owned&) = delete;
  ~Owned() {
    if (object) (snd.*close)(object);
  }
  operator void*() const { return object; }

  void* object = nullptr;
};

// The array at `index`, which has to hold `size` bytes.
inline uint8_t* bytesAt(Info info, size_t index, size_t size) {
  auto array = info[index].As<Napi::Uint8Array>();
  if (array.ByteLength() < size) throw Napi::RangeError::New(info.Env(), "The array is too short");
  return array.Data();
}

}  // namespace pwts::alsa
