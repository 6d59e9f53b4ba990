#include "filter/filter_binding.h"

#include "system/handover.h"

namespace pwts {
namespace {

using filter::Filter;
using filter::Port;
using filter::Refusal;
using filter::Settings;
using Info = const Napi::CallbackInfo&;

constexpr int kMaxDepth = 6;
constexpr uint32_t kMaxItems = 1 << 16;

// Makes a filter on libuv's pool, as loading a plugin or transforming a response takes a while.
class Making : public Napi::AsyncWorker {
 public:
  Making(Napi::Env env, std::string kind, Settings settings)
      : AsyncWorker(env, "pipewire-ts:filter"),
        result(env),
        kind_(std::move(kind)),
        settings_(std::move(settings)) {}

  const Napi::Promise::Deferred result;

 private:
  void Execute() override {
    try {
      filter_ = filter::Kind::make(kind_, settings_);
    } catch (const Refusal& refusal) {
      code_ = refusal.code;
      SetError(refusal.what());
    } catch (const std::bad_alloc&) {
      SetError("There is not enough memory for the filter.");
    }
  }

  void OnOK() override { result.Resolve(describeFilter(Env(), std::move(filter_))); }

  void OnError(const Napi::Error& error) override {
    error.Value().Set("code", code_);
    result.Reject(error.Value());
  }

  const std::string kind_;
  const Settings settings_;
  std::shared_ptr<Filter> filter_;
  const char* code_ = "ENOMEM";
};

// (kind, settings)
Napi::Value createFilter(Info info) {
  auto* making = new Making(info.Env(), info[0].ToString(), toSettings(info[1], "object"));
  making->Queue();
  return making->result.Promise();
}

Napi::Value offerFilter(Info info) {
  return Napi::Number::New(info.Env(), Handover<Filter>::offer(Handle::unwrap<Filter>(info[0])));
}

Napi::Value takeFilter(Info info) {
  auto filter = Handover<Filter>::take(toUint32(info[0], "ticket"));
  return filter ? describeFilter(info.Env(), std::move(filter)) : info.Env().Undefined();
}

}  // namespace

Settings toSettings(Napi::Value given, const std::string& name, int depth) {
  const auto refuse = [&](const char* fault) {
    return Napi::RangeError::New(given.Env(), "A filter's setting " + name + fault);
  };
  if (depth > kMaxDepth) throw refuse(" is nested too deeply.");
  Settings settings;
  settings.name = name;
  if (given.IsNumber() || given.IsBoolean()) {
    settings.value = given.ToNumber().DoubleValue();
  } else if (given.IsString()) {
    settings.value = given.ToString().Utf8Value();
    if (settings.text().find('\0') != std::string::npos) throw refuse(" has a NUL character.");
  } else if (given.IsTypedArray() &&
             given.As<Napi::TypedArray>().TypedArrayType() == napi_float32_array) {
    const auto array = given.As<Napi::Float32Array>();
    settings.value = Settings::Samples(array.Data(), array.Data() + array.ElementLength());
  } else if (given.IsObject()) {
    const bool isList = given.IsArray() || given.IsTypedArray();
    const Napi::Object object = given.ToObject();
    const Napi::Object keys = isList ? object : object.GetPropertyNames();
    const uint32_t count = uint32Field(keys, "length");
    if (count > kMaxItems) throw refuse(" has more than 65,536 items.");
    Settings::List list;
    Settings::Fields fields;
    for (uint32_t i = 0; i < count; i++) {
      if (isList) {
        list.push_back(toSettings(object.Get(i), name, depth + 1));
      } else {
        const std::string key = keys.Get(i).ToString();
        fields[key] = toSettings(object.Get(key), key, depth + 1);
      }
    }
    if (isList) settings.value = std::move(list);
    if (!isList) settings.value = std::move(fields);
  }
  return settings;
}

Napi::Value describeFilter(Napi::Env env, std::shared_ptr<Filter> filter) {
  constexpr const char* kValues[] = {"continuous", "integer", "boolean"};
  auto ports = Napi::Array::New(env);
  for (const Port& port : filter->ports) {
    auto described = Napi::Object::New(env);
    described["name"] = port.name;
    described["direction"] = port.output ? "output" : "input";
    described["kind"] = port.control ? "control" : "audio";
    described["default"] = port.initial;
    described["min"] = port.min;
    described["max"] = port.max;
    described["values"] = kValues[static_cast<int>(port.values)];
    described["reportsLatency"] = port.reportsLatency;
    ports[ports.Length()] = described;
  }
  auto described = Napi::Object::New(env);
  described["ports"] = ports;
  described["latency"] = filter->latency;
  described["handle"] = Handle::wrap<Filter>(env, std::move(filter));
  return described;
}

void registerFilter(Napi::Env env, Napi::Object exports) {
  exports["createFilter"] = Napi::Function::New<createFilter>(env);
  exports["offerFilter"] = Napi::Function::New<offerFilter>(env);
  exports["takeFilter"] = Napi::Function::New<takeFilter>(env);
}

}  // namespace pwts
