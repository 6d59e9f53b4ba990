#include "filter/rack.h"
#include "system/handle.h"

namespace pwts {
namespace {

using filter::Network;
using filter::Rack;
using Info = const Napi::CallbackInfo&;

constexpr uint32_t kMaxChannels = 192;

template <class T>
std::vector<T> toVector(Napi::Value list) {
  std::vector<T> numbers(uint32Field(list.ToObject(), "length"));
  for (uint32_t i = 0; i < numbers.size(); i++) {
    const Napi::Number number = list.ToObject().Get(i).ToNumber();
    numbers[i] = std::is_integral_v<T> ? number.Int32Value() : number.FloatValue();
  }
  return numbers;
}

uint32_t toChannels(Napi::Value value) {
  const uint32_t channels = toUint32(value, "channels");
  if (channels > kMaxChannels) throw Napi::RangeError::New(value.Env(), "Too many channels");
  return channels;
}

// (rate, inputs, [{ handle, sources, values }], outputs)
Napi::Value createNetwork(Info info) {
  const Napi::Object steps = info[2].ToObject();
  std::vector<Network::Wiring> wirings;
  for (uint32_t i = 0, count = uint32Field(steps, "length"); i < count; i++) {
    const Napi::Object step = steps.Get(i).ToObject();
    wirings.push_back({Handle::unwrap<filter::Filter>(step.Get("handle")),
                       toVector<int32_t>(step.Get("sources")),
                       toVector<float>(step.Get("values"))});
  }
  return Handle::wrap<Network>(
      info.Env(), std::make_shared<Network>(toUint32(info[0], "rate"), toChannels(info[1]),
                                            std::move(wirings), toVector<int32_t>(info[3])));
}

// (network, signal, value)
Napi::Value setNetworkControl(Info info) {
  Handle::unwrap<Network>(info[0])->setControl(toUint32(info[1], "signal"), info[2].ToNumber());
  return {};
}

Napi::Value getNetworkControl(Info info) {
  return Napi::Number::New(info.Env(),
                           Handle::unwrap<Network>(info[0])->control(toUint32(info[1], "signal")));
}

float* samplesOf(Napi::Value planes, uint32_t channel, uint32_t first, uint32_t frames) {
  const Napi::Value plane = planes.ToObject().Get(channel);
  if (plane.IsTypedArray() && plane.As<Napi::TypedArray>().TypedArrayType() == napi_float32_array &&
      plane.As<Napi::TypedArray>().ElementLength() >= size_t{first} + frames)
    return plane.As<Napi::Float32Array>().Data() + first;
  throw Napi::TypeError::New(planes.Env(), "Expected a long enough Float32Array for each channel");
}

// (network, inputs, outputs, first, frames)
Napi::Value runNetwork(Info info) {
  const auto network = Handle::unwrap<Network>(info[0]);
  const uint32_t first = toUint32(info[3], "first"), frames = toUint32(info[4], "frames");
  if (network->taken) throw filter::Refusal("The network belongs to a group.");
  if (frames == 0 || frames > filter::kMaxFrames) throw filter::Refusal("Too many frames.");
  const auto copyFinite = dsp::fastestKernels().copyFinite;
  for (uint32_t c = 0; c < network->inputCount; c++)
    copyFinite(network->input(c), samplesOf(info[1], c, first, frames), frames);
  network->run(frames);
  for (uint32_t c = 0; c < network->outputCount; c++)
    copyFinite(samplesOf(info[2], c, first, frames), network->output(c), frames);
  return {};
}

Napi::Value resetNetwork(Info info) {
  const auto network = Handle::unwrap<Network>(info[0]);
  if (!network->taken) network->reset();
  return {};
}

// (inputs, outputs)
Napi::Value createRack(Info info) {
  return Handle::wrap<Rack>(info.Env(),
                            std::make_shared<Rack>(toChannels(info[0]), toChannels(info[1])));
}

// (rack, network, fadeFrames, latency)
Napi::Value insertIntoRack(Info info) {
  Handle::unwrap<Rack>(info[0])->insert(Handle::unwrap<Network>(info[1]),
                                        toUint32(info[2], "fadeFrames"),
                                        toUint32(info[3], "latency"));
  return {};
}

Napi::Value collectRack(Info info) {
  return Napi::Boolean::New(info.Env(), Handle::unwrap<Rack>(info[0])->collect());
}

Napi::Value restRack(Info info) {
  Handle::unwrap<Rack>(info[0])->rest();
  return {};
}

Napi::Value takeRackTroubles(Info info) {
  return Napi::Number::New(info.Env(), Handle::unwrap<Rack>(info[0])->takeTroubles());
}

Napi::Value presentRackRun(Info info) {
  return Napi::Number::New(info.Env(), Handle::unwrap<Rack>(info[0])->presentRun());
}

// Turns a Refusal, and a lack of memory, into a JavaScript error.
template <Napi::Value (*Call)(Info)>
Napi::Value guarded(Info info) {
  try {
    return Call(info);
  } catch (const filter::Refusal& refusal) {
    auto error = Napi::Error::New(info.Env(), refusal.what());
    error.Set("code", refusal.code);
    throw error;
  } catch (const std::bad_alloc&) {
    throw Napi::RangeError::New(info.Env(), "There is not enough memory for the network.");
  }
}

}  // namespace

void registerNetwork(Napi::Env env, Napi::Object exports) {
  exports["createNetwork"] = Napi::Function::New<guarded<createNetwork>>(env);
  exports["setNetworkControl"] = Napi::Function::New<guarded<setNetworkControl>>(env);
  exports["getNetworkControl"] = Napi::Function::New<guarded<getNetworkControl>>(env);
  exports["runNetwork"] = Napi::Function::New<guarded<runNetwork>>(env);
  exports["resetNetwork"] = Napi::Function::New<resetNetwork>(env);
  exports["createRack"] = Napi::Function::New<guarded<createRack>>(env);
  exports["insertIntoRack"] = Napi::Function::New<guarded<insertIntoRack>>(env);
  exports["collectRack"] = Napi::Function::New<collectRack>(env);
  exports["restRack"] = Napi::Function::New<restRack>(env);
  exports["takeRackTroubles"] = Napi::Function::New<takeRackTroubles>(env);
  exports["presentRackRun"] = Napi::Function::New<presentRackRun>(env);
}

}  // namespace pwts
