#pragma once

#include <napi.h>

#include <span>

namespace pwts {

// The elements of a view of a SharedArrayBuffer. An ordinary buffer could be detached under us.
template <class T>
std::span<T> sharedArray(Napi::Value value, napi_typedarray_type expected, size_t minLength) {
  napi_typedarray_type type;
  size_t length;
  void* data;
  napi_value buffer;
  if (napi_get_typedarray_info(value.Env(), value, &type, &length, &data, &buffer, nullptr) !=
          napi_ok ||
      type != expected || length < minLength || reinterpret_cast<uintptr_t>(data) % 8 != 0 ||
      Napi::Value(value.Env(), buffer).IsArrayBuffer()) {
    throw Napi::TypeError::New(value.Env(), "Expected a long enough view of shared memory");
  }
  return {static_cast<T*>(data), length};
}

}  // namespace pwts
