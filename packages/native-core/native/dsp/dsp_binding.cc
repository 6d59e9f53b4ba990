#include "dsp/dsp_binding.h"

#include <cstring>

#include "system/handle.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

uint32_t boundedField(Napi::Object object, const char* name, uint32_t min, uint32_t max) {
  const uint32_t value = uint32Field(object, name);
  if (value < min || value > max) {
    throw Napi::RangeError::New(
        object.Env(), std::string(name) + " must be from " + std::to_string(min) + " to " +
                          std::to_string(max) + ", not " + std::to_string(value));
  }
  return value;
}

std::vector<float> numbers(Napi::Value list, const char* name, uint32_t length) {
  if (!list.IsArray() || list.As<Napi::Array>().Length() != length) {
    throw Napi::RangeError::New(list.Env(), std::string(name) + " must be an array of " +
                                                std::to_string(length) + " numbers");
  }
  std::vector<float> values;
  for (uint32_t i = 0; i < length; i++) values.push_back(list.ToObject().Get(i).As<Napi::Number>());
  return values;
}

// A converter that a node has belongs to its data thread.
std::shared_ptr<dsp::Converter> idleConverter(Napi::Value handle) {
  auto converter = Handle::unwrap<dsp::Converter>(handle);
  if (converter.use_count() > 2) throw Napi::Error::New(handle.Env(), "The converter is in use");
  return converter;
}

Napi::Value instructionSets(Info info) {
  auto names = Napi::Array::New(info.Env());
  for (const dsp::Kernels* kernels : dsp::supportedKernels()) names[names.Length()] = kernels->name;
  return names;
}

dsp::SampleFormat formatField(Napi::Object options) {
  return static_cast<dsp::SampleFormat>(boundedField(options, "format", 0, dsp::kFormatCount - 1));
}

Napi::Value createConverter(Info info) {
  const Napi::Object options = info[0].ToObject();
  dsp::ConverterConfig config = converterConfigOf(options);
  const auto& supported = dsp::supportedKernels();
  const dsp::Kernels& kernels =
      *supported[boundedField(options, "kernels", 0, supported.size() - 1)];
  return Handle::wrap(info.Env(), std::make_shared<dsp::Converter>(kernels, std::move(config)));
}

void setSpeed(Info info) { idleConverter(info[0])->setSpeed(info[1].As<Napi::Number>()); }

void setGains(Info info) {
  const auto converter = idleConverter(info[0]);
  converter->setGains(numbers(info[1], "gains", converter->config.streamChannels).data(),
                      info[2].ToBoolean());
}

Napi::Value inputNeeded(Info info) {
  return Napi::Number::New(info.Env(),
                           idleConverter(info[0])->inputNeeded(toUint32(info[1], "frames")));
}

// (converter, bytes, most frames to give): the graph's side is one plane after the other.
Napi::Value convert(Info info) {
  const auto converter = idleConverter(info[0]);
  const dsp::ConverterConfig& config = converter->config;
  auto input = info[1].As<Napi::Uint8Array>();
  const size_t graphFrameBytes = config.graphChannels * sizeof(float);
  const size_t inFrames =
      input.ByteLength() / (config.playback ? converter->frameBytes() : graphFrameBytes);
  const double ratio = config.playback ? 1.0 * config.graphRate / config.streamRate
                                       : 1.0 * config.streamRate / config.graphRate;
  if (std::max<double>(inFrames, inFrames * ratio) > 1 << 20)
    throw Napi::RangeError::New(info.Env(), "Convert at most 2^20 frames at once");
  // The speed can double the output.
  const size_t room = info[2].IsUndefined() ? 2 * (inFrames + 1) * ratio + 2
                                            : std::min(toUint32(info[2], "frames"), 1u << 21);

  const size_t stride = config.playback ? room : inFrames;
  std::vector<float> storage(stride * config.graphChannels + 1);
  float* planes[dsp::kMaxChannels];
  for (size_t c = 0; c < config.graphChannels; c++) planes[c] = &storage[c * stride];
  if (!config.playback) {
    std::copy_n(input.Data(), inFrames * graphFrameBytes,
                reinterpret_cast<uint8_t*>(storage.data()));
    std::vector<uint8_t> bytes(room * converter->frameBytes());
    const size_t frames = converter->fromGraph(planes, inFrames, bytes.data(), room).produced;
    auto output = Napi::Uint8Array::New(info.Env(), frames * converter->frameBytes());
    std::copy_n(bytes.data(), output.ByteLength(), output.Data());
    return output.ArrayBuffer();
  }
  const size_t frames = converter->toGraph(input.Data(), inFrames, planes, room).produced;
  auto output = Napi::Float32Array::New(info.Env(), frames * config.graphChannels);
  for (size_t c = 0; c < config.graphChannels; c++)
    std::copy_n(planes[c], frames, output.Data() + c * frames);
  return output.ArrayBuffer();
}

}  // namespace

dsp::ConverterConfig converterConfigOf(Napi::Object options) {
  dsp::ConverterConfig config{
      options.Get("playback").ToBoolean(),
      formatField(options),
      boundedField(options, "streamChannels", 1, dsp::kMaxChannels),
      boundedField(options, "streamRate", 1000, 768000),
      boundedField(options, "graphChannels", 1, dsp::kMaxChannels),
      boundedField(options, "graphRate", 1000, 768000),
      {},
      boundedField(options, "quality", 0, dsp::kMaxQuality),
      options.Get("adjustable").ToBoolean(),
      static_cast<dsp::DitherKind>(
          boundedField(options, "dither", 0, static_cast<uint32_t>(dsp::DitherKind::Shaped))),
      {}};
  if (const Napi::Value port = options["pcmPort"]; !port.IsUndefined()) {
    config.pcmPort = {formatField(port.ToObject()), port.ToObject().Get("planar").ToBoolean()};
  }
  const Napi::Value matrix = options["matrix"];
  if (!matrix.IsUndefined()) {
    config.matrix = numbers(matrix, "matrix", config.streamChannels * config.graphChannels);
    if (!std::ranges::all_of(config.matrix,
                             [](float gain) { return std::abs(gain) <= dsp::kMaxGain; }))
      throw Napi::RangeError::New(options.Env(), "The gains of a matrix must be from -1e6 to 1e6");
  } else if (config.streamChannels != config.graphChannels) {
    throw Napi::RangeError::New(options.Env(), "Different channel counts need a matrix");
  }
  return config;
}

void registerDsp(Napi::Env env, Napi::Object exports) {
  exports["instructionSets"] = Napi::Function::New<instructionSets>(env);
  exports["createConverter"] = Napi::Function::New<createConverter>(env);
  exports["setConverterSpeed"] = Napi::Function::New<setSpeed>(env);
  exports["setConverterGains"] = Napi::Function::New<setGains>(env);
  exports["converterInputNeeded"] = Napi::Function::New<inputNeeded>(env);
  exports["convert"] = Napi::Function::New<convert>(env);
  registerArrayConverter(env, exports);
}

}  // namespace pwts
