#pragma once

#include <napi.h>

#include <algorithm>
#include <memory>
#include <string>

namespace pwts {

// A JavaScript object that holds one share of a native object until it is released or collected.
// The data thread holds shares of its own, so JavaScript can let go at any moment.
struct Handle {
  static constexpr napi_type_tag kTag = {0x7077747368616e64, 0x9c41d3a5be07f218};

  template <class T>
  static const void* kindOf() {
    static char kind;
    return &kind;
  }

  template <class T>
  static Napi::Value wrap(Napi::Env env, std::shared_ptr<T> object) {
    // Making the object throws in a worker that is being terminated.
    std::unique_ptr<Handle> handle(new Handle{kindOf<T>(), std::move(object)});
    auto value = Napi::External<Handle>::New(env, handle.get(),
                                             [](Napi::Env, Handle* held) { delete held; });
    handle.release();
    value.TypeTag(&kTag);
    return value;
  }

  static Handle& from(Napi::Value value) {
    if (!value.IsExternal() || !value.As<Napi::External<Handle>>().CheckTypeTag(&kTag)) {
      throw Napi::TypeError::New(value.Env(), "Expected a native handle");
    }
    return *value.As<Napi::External<Handle>>().Data();
  }

  template <class T>
  static std::shared_ptr<T> unwrap(Napi::Value value) {
    const Handle& handle = from(value);
    if (handle.kind != kindOf<T>() || !handle.object) {
      throw Napi::TypeError::New(value.Env(), "The native handle is closed or of another kind");
    }
    return std::static_pointer_cast<T>(handle.object);
  }

  const void* kind;
  std::shared_ptr<void> object;
};

inline uint32_t toUint32(Napi::Value value, const char* name) {
  const double number = value.IsNumber() ? value.As<Napi::Number>().DoubleValue() : -1;
  if (!(number >= 0 && number <= UINT32_MAX) || number != static_cast<uint32_t>(number)) {
    throw Napi::RangeError::New(value.Env(), std::string(name) + " must be an unsigned integer");
  }
  return static_cast<uint32_t>(number);
}

inline uint32_t uint32Field(Napi::Object object, const char* name) {
  return toUint32(object.Get(name), name);
}

// Fills a Float64Array, as setting an object's properties from here costs several times as much.
inline void fillNumbers(Napi::Value array, std::initializer_list<uint64_t> numbers) {
  auto out = array.As<Napi::Float64Array>();
  std::copy_n(numbers.begin(), std::min(numbers.size(), out.ByteLength() / sizeof(double)),
              out.Data());
}

}  // namespace pwts
