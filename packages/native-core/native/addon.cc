#include <napi.h>

namespace pwts {

void registerOwnedFds(Napi::Env env, Napi::Object exports);
void registerSocket(Napi::Env env, Napi::Object exports);
void registerFdWatch(Napi::Env env, Napi::Object exports);
void registerPipe(Napi::Env env, Napi::Object exports);
void registerDrm(Napi::Env env, Napi::Object exports);
void registerV4l2(Napi::Env env, Napi::Object exports);
void registerAlsa(Napi::Env env, Napi::Object exports);
void registerScheduling(Napi::Env env, Napi::Object exports);
void registerDsp(Napi::Env env, Napi::Object exports);
void registerMemory(Napi::Env env, Napi::Object exports);
void registerLoop(Napi::Env env, Napi::Object exports);
void registerActivation(Napi::Env env, Napi::Object exports);
void registerRing(Napi::Env env, Napi::Object exports);
void registerStream(Napi::Env env, Napi::Object exports);
void registerGroup(Napi::Env env, Napi::Object exports);
void registerFilter(Napi::Env env, Napi::Object exports);
void registerNetwork(Napi::Env env, Napi::Object exports);
void registerScriptFilter(Napi::Env env, Napi::Object exports);
void registerMidi(Napi::Env env, Napi::Object exports);
void registerVideo(Napi::Env env, Napi::Object exports);
void registerPixels(Napi::Env env, Napi::Object exports);
void registerScript(Napi::Env env, Napi::Object exports);

static Napi::Object init(Napi::Env env, Napi::Object exports) {
  registerOwnedFds(env, exports);
  registerSocket(env, exports);
  registerFdWatch(env, exports);
  registerPipe(env, exports);
  registerDrm(env, exports);
  registerV4l2(env, exports);
  registerAlsa(env, exports);
  registerScheduling(env, exports);
  registerDsp(env, exports);
  registerMemory(env, exports);
  registerLoop(env, exports);
  registerActivation(env, exports);
  registerRing(env, exports);
  registerStream(env, exports);
  registerGroup(env, exports);
  registerFilter(env, exports);
  registerNetwork(env, exports);
  registerScriptFilter(env, exports);
  registerMidi(env, exports);
  registerVideo(env, exports);
  registerPixels(env, exports);
  registerScript(env, exports);
  return exports;
}

NODE_API_MODULE(pipewire_ts, init)

}  // namespace pwts
