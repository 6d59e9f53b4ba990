#include "alsa/library.h"

#include <dlfcn.h>

#include <mutex>

namespace pwts {
namespace alsa {

Library snd;

namespace {

// The first library that loads stays for the life of the process.
void load(Info info) {
  static std::mutex mutex;
  static bool loaded = false;
  const std::lock_guard lock(mutex);
  if (loaded) return;
  void* library = dlopen(text(info[0]).c_str(), RTLD_NOW | RTLD_LOCAL);
  const auto found = [&](void* address) {
    if (!address) throw Napi::Error::New(info.Env(), dlerror());
    return address;
  };
  found(library);
#define X(Result, name, ...) \
  snd.name = reinterpret_cast<decltype(snd.name)>(found(dlsym(library, "snd_" #name)));
  PWTS_ALSA_FUNCTIONS(X)
#undef X
  loaded = true;
}

Napi::Value loadAlsa(Info info) {
  load(info);
  // The library would print to stderr. This handler is the thread's, so other threads keep theirs.
  snd.lib_error_set_local([](const char*, int, const char*, int, const char*, va_list) {});
  auto calls = Napi::Object::New(info.Env());
  registerPcm(info.Env(), calls);
  registerCard(info.Env(), calls);
  registerSequencer(info.Env(), calls);
  return calls;
}

}  // namespace
}  // namespace alsa

void registerAlsa(Napi::Env env, Napi::Object exports) {
  exports["loadAlsa"] = Napi::Function::New<alsa::loadAlsa>(env);
}

}  // namespace pwts
