// Runs a node's `process` function: the realtime worker's thread dispatches the node's loop.

#include "script/script_adapter.h"
#include "script/script_processor.h"
#include "script/serving.h"
#include "system/handle.h"
#include "system/handover.h"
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
  Script::current = script.get();
  serve(env, loop, [script] {
    Script::current = nullptr;
    script->process.Reset();
    script->memoryOwner.Reset();
    script->clockOwner.Reset();
  });
}

}  // namespace

void registerScript(Napi::Env env, Napi::Object exports) {
  exports["createScriptProcessor"] = Napi::Function::New<createScriptProcessor>(env);
  exports["createScriptAdapter"] = Napi::Function::New<createScriptAdapter>(env);
  exports["startCycle"] = Napi::Function::New<startCycle>(env);
  exports["serveLoop"] = Napi::Function::New<serveLoop>(env);
}

}  // namespace pwts
