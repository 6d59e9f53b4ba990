#pragma once

#include <dlfcn.h>
#include <napi.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <string>

#include "system/libuv.h"

namespace pwts {

// An error shaped like those of node:fs, with `code`, `errno` and `syscall`.
inline Napi::Error systemError(Napi::Env env, const char* syscall, int number = errno) {
  char code[32], text[128];
  if (uv_err_name_r && uv_strerror_r) {
    uv_err_name_r(-number, code, sizeof code);
    uv_strerror_r(-number, text, sizeof text);
  } else {
    // glibc has it since 2.32.
    const auto nameOf =
        reinterpret_cast<const char* (*)(int)>(dlsym(RTLD_DEFAULT, "strerrorname_np"));
    const char* name = nameOf ? nameOf(number) : nullptr;
    snprintf(code, sizeof code, "%s", name ? name : "UNKNOWN");
    snprintf(text, sizeof text, "%s", strerror(number));
  }
  auto error = Napi::Error::New(env, std::string(code) + ": " + text + ", " + syscall);
  error.Set("code", code);
  error.Set("errno", Napi::Number::New(env, -number));
  error.Set("syscall", syscall);
  return error;
}

}  // namespace pwts
