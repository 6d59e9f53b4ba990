#include <utility>

#include "audio/level_meter.h"
#include "audio/side_adapter.h"
#include "cycle/processor_binding.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

void adapterTiming(Info info) {
  const auto [nanoseconds, frames] = processorOf<Adapter>(info[0])->timing();
  fillNumbers(info[1], {nanoseconds, frames});
}

void setAdapterSpeed(Info info) {
  const double speed = info[1].As<Napi::Number>();
  if (!(speed >= 0.5 && speed <= 2)) throw Napi::RangeError::New(info.Env(), "A speed is 0.5 to 2");
  processorOf<Adapter>(info[0])->speed = speed;
}

// (capture, network, latency)
void filterCapture(Info info) {
  const auto capture = processorOf<Adapter>(info[0]);
  auto network = Handle::unwrap<filter::Network>(info[1]);
  const uint32_t latency = toUint32(info[2], "latency");
  if (network->inputCount - network->outputCount > dsp::kMaxChannels || capture->playback ||
      capture->filter() || std::exchange(network->taken, true))
    throw Napi::RangeError::New(info.Env(), "The network does not fit the stream, or is in use");
  capture->setFilter(std::make_shared<CaptureFilter>(std::move(network), latency));
}

Napi::Value createSideAdapter(Info info) {
  const auto filter = processorOf<Adapter>(info[0])->filter();
  if (!filter) throw Napi::TypeError::New(info.Env(), "The stream has no filter");
  return Handle::wrap<Processor>(info.Env(), std::make_shared<SideAdapter>(filter));
}

Napi::Value createMeter(Info info) {
  return Handle::wrap<Processor>(info.Env(), std::make_shared<LevelMeter>());
}

Napi::Value takeLevels(Info info) {
  const LevelMeter::Levels levels = processorOf<LevelMeter>(info[0])->take();
  const auto toArray = [&](const auto& values) {
    auto array = Napi::Float64Array::New(info.Env(), values.size());
    std::ranges::copy(values, array.Data());
    return array;
  };
  auto sums = Napi::Object::New(info.Env());
  sums["frames"] = static_cast<double>(levels.frames);
  sums["peaks"] = toArray(levels.peaks);
  sums["squareSums"] = toArray(levels.squareSums);
  return sums;
}

}  // namespace

void registerStream(Napi::Env env, Napi::Object exports) {
  exports["adapterTiming"] = Napi::Function::New<adapterTiming>(env);
  exports["setAdapterSpeed"] = Napi::Function::New<setAdapterSpeed>(env);
  exports["filterCapture"] = Napi::Function::New<filterCapture>(env);
  exports["createSideAdapter"] = Napi::Function::New<createSideAdapter>(env);
  exports["createMeter"] = Napi::Function::New<createMeter>(env);
  exports["takeLevels"] = Napi::Function::New<takeLevels>(env);
}

}  // namespace pwts
