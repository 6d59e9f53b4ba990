// Runs a node's `process` function: the realtime worker's thread dispatches the node's loop.

#include <poll.h>

#include "script/script_adapter.h"
#include "script/script_processor.h"
#include "script/spin_brake.h"
#include "system/fd_watcher.h"
#include "system/handle.h"
#include "system/handover.h"
#include "system/realtime_guard.h"
#include "system/realtime_job.h"
#include "system/shared_array.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

Napi::Value createScriptProcessor(Info info) {
  return Handle::wrap<Processor>(info.Env(), std::make_shared<ScriptProcessor>());
}

Napi::Value createScriptAdapter(Info info) {
  return Handle::wrap<Processor>(info.Env(), std::make_shared<ScriptAdapter>(info[0].ToBoolean()));
}

Napi::Value startCycle(Info info) {
  return Napi::Boolean::New(info.Env(), Script::current && Script::current->loop->startCycle());
}

// Each turn of Node's event loop allocates on the JavaScript heap. So the thread waits for its next
// cycle here, until that loop has something to do, or promises have waited long enough.
void dispatchWhileIdle(Loop& loop, uv_loop_t* events) {
  const auto dispatch = [&] {
    const bool woken = loop.dispatch(0);
    regainRealtime();
    return woken;
  };
  if (!hasWholeLibuv()) return void(dispatch());
  constexpr uint64_t kLongestStayMs = 250;
  const uint64_t end = uv_now(events) + kLongestStayMs;
  pollfd fds[] = {{loop.dispatchFd(), POLLIN, 0}, {uv_backend_fd(events), POLLIN, 0}};
  bool busy = false;
  do {
    const bool woken = dispatch();
    busy |= woken;
    uv_update_time(events);
    const int64_t left = end - uv_now(events);
    const int timeout = uv_backend_timeout(events);
    if (timeout == 0 || (left <= 0 && woken)) break;
    // While cycles come, it leaves just after one, when there is most time until the next.
    const int64_t patience = left + (busy ? kLongestStayMs : 0);
    if (patience <= 0) return;
    const int longest = timeout < 0 ? patience : std::min<int64_t>(timeout, patience);
    // The guard's signal is no reason to leave.
    while (poll(fds, std::size(fds), longest) < 0 && errno == EINTR) continue;
  } while (fds[0].revents);
  // The way back from that loop is slow, and had better not lie between a signal and its cycle.
  if (busy) loop.recall();
}

// (ticket, memory, clock, process): dispatches the loop for as long as this thread lives.
void serveLoop(Info info) {
  const Napi::Env env = info.Env();
  const auto memory = sharedArray<uint8_t>(info[1], napi_uint8_array, Script::kSlotBytes);
  const auto clock = sharedArray<double>(info[2], napi_float64_array, sizeof(Script::Facts) / 8);
  if (!info[3].IsFunction()) throw Napi::TypeError::New(env, "Expected a function");
  const auto loop = Handover<Loop>::take(toUint32(info[0], "ticket"));
  if (!loop) throw Napi::Error::New(env, "The loop is closed, or is served already");
  const auto script = std::make_shared<Script>(Script{
      Napi::Persistent(info[3].As<Napi::Function>()), Napi::Persistent(info[1]),
      Napi::Persistent(info[2]), memory, reinterpret_cast<Script::Facts*>(clock.data()), loop});
  uv_loop_t* events;
  napi_get_uv_event_loop(env, &events);
  SpinBrake* const brake = hasWholeLibuv() ? SpinBrake::start(events, loop->dispatchFd()) : nullptr;
  FdWatcher::start(
      env, loop->dispatchFd(), [loop, events] { dispatchWhileIdle(*loop, events); },
      [script, brake] {
        if (brake) brake->close();
        Script::current = nullptr;
        script->process.Reset();
        script->memoryOwner.Reset();
        script->clockOwner.Reset();
      });
  Script::current = script.get();
  loop->claim(rawSyscall(SYS_gettid), claimRealtime(Remedy::kDemote));
  RealtimeJob::ensurePatrol();
}

}  // namespace

void registerScript(Napi::Env env, Napi::Object exports) {
  exports["createScriptProcessor"] = Napi::Function::New<createScriptProcessor>(env);
  exports["createScriptAdapter"] = Napi::Function::New<createScriptAdapter>(env);
  exports["startCycle"] = Napi::Function::New<startCycle>(env);
  exports["serveLoop"] = Napi::Function::New<serveLoop>(env);
}

}  // namespace pwts
