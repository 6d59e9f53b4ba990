#include <chrono>
#include <mutex>
#include <utility>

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

// (gapMs): counts for the whole process, as all of its environments share RealtimeKit's quota.
Napi::Value countWorkerInBurst(const Napi::CallbackInfo& info) {
  static std::mutex mutex;
  static std::chrono::steady_clock::time_point last;
  static uint32_t count = 0;
  const std::chrono::milliseconds gap(toUint32(info[0], "gapMs"));
  const std::lock_guard lock(mutex);
  const auto now = std::chrono::steady_clock::now();
  if (now - std::exchange(last, now) > gap) count = 0;
  return Napi::Number::New(info.Env(), ++count);
}

}  // namespace

void registerScheduling(Napi::Env env, Napi::Object exports) {
  exports.Set("limitRealtime", Napi::Function::New(env, limitRealtimeOf));
  exports.Set("ordinaryPatrol", Napi::Function::New(env, ordinaryPatrol));
  exports.Set("countWorkerInBurst", Napi::Function::New(env, countWorkerInBurst));
}

}  // namespace pwts
