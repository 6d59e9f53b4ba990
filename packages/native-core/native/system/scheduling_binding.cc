#include "system/handle.h"
#include "system/realtime_guard.h"
#include "system/realtime_job.h"
#include "system/system_error.h"

namespace pwts {
namespace {

void limitRealtimeOf(const Napi::CallbackInfo& info) {
  const pid_t thread = toUint32(info[0], "threadId");
  if (const int error = limitRealtime(thread, toUint32(info[1], "microseconds")))
    throw systemError(info.Env(), "setrlimit", error);
}

Napi::Value ordinaryPatrol(const Napi::CallbackInfo& info) {
  const pid_t thread = RealtimeJob::ensurePatrol();
  if (thread == 0 || isRealtime(thread)) return info.Env().Undefined();
  return Napi::Number::New(info.Env(), thread);
}

}  // namespace

void registerScheduling(Napi::Env env, Napi::Object exports) {
  exports.Set("limitRealtime", Napi::Function::New(env, limitRealtimeOf));
  exports.Set("ordinaryPatrol", Napi::Function::New(env, ordinaryPatrol));
}

}  // namespace pwts
