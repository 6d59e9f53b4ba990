// A filter whose work is a JavaScript function. It is silent on any thread but that function's.

#include <pthread.h>

#include <atomic>
#include <utility>

#include "dsp/flush_denormals.h"
#include "dsp/kernels.h"
#include "filter/filter_binding.h"
#include "system/shared_array.h"

namespace pwts {
namespace {

using filter::Port;

// Small enough for a glide to be smooth, and large enough for the cost of a call not to matter.
constexpr uint32_t kGlideFrames = 16;

// The JavaScript side. Only its own thread holds it, because only that may free its references.
struct Script {
  ~Script() { *thread = pthread_t{}; }

  Napi::FunctionReference process;
  Napi::ObjectReference memoryOwner;
  // Where the function finds each port's data.
  std::vector<float*> memory;
  std::shared_ptr<std::atomic<pthread_t>> thread =
      std::make_shared<std::atomic<pthread_t>>(pthread_self());
};

class ScriptFilter : public filter::Filter {
 public:
  explicit ScriptFilter(const std::shared_ptr<Script>& script)
      : script_(script), thread_(script->thread) {
    glideFrames = kGlideFrames;
  }

  void run(float* const* data, uint32_t frames) override {
    const auto script = pthread_equal(*thread_, pthread_self()) ? script_.lock() : nullptr;
    const bool written = script && call(*script, data, frames);
    for (size_t p = 0; p < ports.size(); p++) {
      if (!ports[p].output) continue;
      if (written) dsp::fastestKernels().copyFinite(data[p], script->memory[p], frames);
      if (!written) std::fill_n(data[p], frames, 0.f);
    }
  }

  void reset() override { paused_ = true; }

 private:
  bool call(const Script& script, float* const* data, uint32_t frames) {
    bool changed = false;
    for (size_t p = 0; p < ports.size(); p++) {
      if (ports[p].control) {
        changed |= std::exchange(*script.memory[p], *data[p]) != *data[p];
      } else if (ports[p].output) {
        std::fill_n(script.memory[p], frames, 0.f);
      } else {
        dsp::fastestKernels().copyFinite(script.memory[p], data[p], frames);
      }
    }
    const dsp::FlushDenormals keep(false);
    const napi_env env = script.process.Env();
    napi_handle_scope scope;
    if (napi_open_handle_scope(env, &scope) != napi_ok) return false;
    napi_value function = nullptr, arguments[3] = {}, result;
    napi_get_reference_value(env, script.process, &function);
    napi_create_uint32(env, frames, &arguments[0]);
    napi_get_boolean(env, changed, &arguments[1]);
    napi_get_boolean(env, std::exchange(paused_, false), &arguments[2]);
    // An exception stays pending, and so reaches whoever runs the network on arrays.
    bool written = false;
    if (napi_call_function(env, function, function, 3, arguments, &result) == napi_ok)
      napi_get_value_bool(env, result, &written);
    napi_close_handle_scope(env, scope);
    return written;
  }

  const std::weak_ptr<Script> script_;
  const std::shared_ptr<std::atomic<pthread_t>> thread_;
  bool paused_ = false;
};

Port toPort(Napi::Object given) {
  const auto is = [&](const char* key, const char* text) {
    return given.Get(key).ToString().Utf8Value() == text;
  };
  const std::string name = given.Get("name").ToString();
  if (!is("kind", "control"))
    return is("direction", "output") ? filter::audioOutput(name) : filter::audioInput(name);
  Port port = filter::controlInput(name, given.Get("default").ToNumber(),
                                   given.Get("min").ToNumber(), given.Get("max").ToNumber());
  if (is("values", "integer")) port.values = Port::Values::kInteger;
  if (is("values", "boolean")) port.values = Port::Values::kBoolean;
  return port;
}

// (ports, latency, process): each port has its `memory`.
Napi::Value createScriptFilter(const Napi::CallbackInfo& info) {
  if (!info[2].IsFunction()) throw Napi::TypeError::New(info.Env(), "Expected a function");
  const auto script = std::make_shared<Script>();
  const auto made = std::make_shared<ScriptFilter>(script);
  const Napi::Object ports = info[0].ToObject(), owner = Napi::Array::New(info.Env());
  for (uint32_t p = 0, count = uint32Field(ports, "length"); p < count; p++) {
    const Napi::Object given = ports.Get(p).ToObject();
    const size_t length = made->ports.emplace_back(toPort(given)).control ? 1 : filter::kMaxFrames;
    const Napi::Value memory = given.Get("memory");
    script->memory.push_back(sharedArray<float>(memory, napi_float32_array, length).data());
    owner.Set(p, memory);
  }
  made->latency = info[1].ToNumber();
  script->memoryOwner = Napi::Persistent(owner);
  script->process = Napi::Persistent(info[2].As<Napi::Function>());
  const Napi::Object described = describeFilter(info.Env(), made).ToObject();
  described.Set("script", Handle::wrap<Script>(info.Env(), script));
  return described;
}

}  // namespace

void registerScriptFilter(Napi::Env env, Napi::Object exports) {
  exports["createScriptFilter"] = Napi::Function::New<createScriptFilter>(env);
}

}  // namespace pwts
