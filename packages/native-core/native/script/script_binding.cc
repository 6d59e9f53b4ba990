// Runs plugins' `process` functions: the realtime worker's thread dispatches their nodes' loop.

#include <algorithm>
#include <vector>

#include "script/script_adapter.h"
#include "script/script_processor.h"
#include "script/serving.h"
#include "system/handle.h"
#include "system/handover.h"
#include "system/pages.h"
#include "system/shared_array.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// The loop that a worker serves, and the scripts of its plugins.
struct Served {
  using Entry = std::pair<uint32_t, std::unique_ptr<Script>>;
  std::shared_ptr<Loop> loop;
  std::vector<Entry> scripts;
};

thread_local Served* served = nullptr;

Napi::Value createScriptProcessor(Info info) {
  return Handle::wrap<Processor>(info.Env(), std::make_shared<ScriptProcessor>());
}

Napi::Value createScriptAdapter(Info info) {
  return Handle::wrap<Processor>(info.Env(), std::make_shared<ScriptAdapter>(info[0].ToBoolean()));
}

Napi::Value startCycle(Info info) {
  const uint32_t script = toUint32(info[0], "script");
  return Napi::Boolean::New(info.Env(), served && served->loop->startCycle(script));
}

// (ticket, alarm): dispatches the loop for as long as this thread lives.
void serveLoop(Info info) {
  const int alarm = toUint32(info[1], "alarm");
  const auto loop = Handover<Loop>::take(toUint32(info[0], "ticket"));
  if (!loop) throw Napi::Error::New(info.Env(), "The loop is closed, or is served already");
  served = new Served{loop, {}};
  serve(info.Env(), loop, alarm, [] { delete std::exchange(served, nullptr); });
}

// (id, memory, clock, signals, process, attend)
void attachScript(Info info) {
  const uint32_t id = toUint32(info[0], "script");
  const auto memory = sharedArray<uint8_t>(info[1], napi_uint8_array, Script::kSlotBytes);
  const auto clock = sharedArray<double>(info[2], napi_float64_array, sizeof(Script::Facts) / 8);
  const auto signals = sharedArray<int32_t>(info[3], napi_int32_array, sizeof(Script::Signals) / 4);
  if (!info[4].IsFunction() || !info[5].IsFunction())
    throw Napi::TypeError::New(info.Env(), "Expected a function");
  if (!served) throw Napi::Error::New(info.Env(), "This thread serves no loop");
  served->scripts.emplace_back(
      id, new Script{Napi::Persistent(info[4].As<Napi::Function>()),
                     Napi::Persistent(info[5].As<Napi::Function>()), Napi::Persistent(info[1]),
                     Napi::Persistent(info[2]), Napi::Persistent(info[3]), memory,
                     reinterpret_cast<Script::Facts*>(clock.data()),
                     reinterpret_cast<Script::Signals*>(signals.data())});
}

// (id): not from within a cycle, which may be using the script.
void detachScript(Info info) {
  const uint32_t id = toUint32(info[0], "script");
  if (served) std::erase_if(served->scripts, [&](const auto& entry) { return entry.first == id; });
}

void discardPages(Info info) {
  const auto memory = sharedArray<uint8_t>(info[0], napi_uint8_array, 0);
  const auto start = reinterpret_cast<uintptr_t>(memory.data());
  const uintptr_t mask = ~(pageBytes() - 1);
  const uintptr_t first = (start + ~mask) & mask, end = (start + memory.size()) & mask;
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_DONTNEED);
}

}  // namespace

// The data thread must not touch thread-local storage. If this were inlined, the compiler could
// look the variable up ahead of the test that guards it.
[[gnu::noipa]] const Script* Script::current() {
  if (!served) return nullptr;
  const auto& [loop, scripts] = *served;
  const auto found = std::ranges::find(scripts, loop->script(), &Served::Entry::first);
  return found == scripts.end() ? nullptr : found->second.get();
}

void registerScript(Napi::Env env, Napi::Object exports) {
  exports["createScriptProcessor"] = Napi::Function::New<createScriptProcessor>(env);
  exports["createScriptAdapter"] = Napi::Function::New<createScriptAdapter>(env);
  exports["startCycle"] = Napi::Function::New<startCycle>(env);
  exports["attachScript"] = Napi::Function::New<attachScript>(env);
  exports["detachScript"] = Napi::Function::New<detachScript>(env);
  exports["discardPages"] = Napi::Function::New<discardPages>(env);
  exports["serveLoop"] = Napi::Function::New<serveLoop>(env);
}

}  // namespace pwts
