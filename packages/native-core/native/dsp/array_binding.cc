#include "dsp/array_converter.h"
#include "dsp/dsp_binding.h"
#include "system/handle.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// (options of a playback converter with a `pcmPort`, whose format is the output's)
Napi::Value createArrayConverter(Info info) {
  dsp::ConverterConfig config = converterConfigOf(info[0].ToObject());
  if (!config.playback || !config.pcmPort)
    throw Napi::TypeError::New(info.Env(), "Expected playback with a pcmPort");
  return Handle::wrap(info.Env(), std::make_shared<dsp::ArrayConverter>(config));
}

// A typed array of interleaved samples, or a list of one for each channel.
class Arrays {
 public:
  Arrays(Napi::Value value, uint32_t channels) : count_(value.IsArray() ? channels : 1) {
    for (uint32_t i = 0; i < count_; i++)
      arrays_[i] = value.IsArray() ? value.As<Napi::Array>().Get(i) : value;
  }

  // No JavaScript may run while the result is in use, as it could detach an array.
  dsp::ArrayConverter::Blocks blocks(size_t frameBytes, double frames) const {
    dsp::ArrayConverter::Blocks result{{}, count_, frameBytes / count_, 0};
    for (uint32_t i = 0; i < count_; i++) {
      const Napi::Env env = arrays_[i].Env();
      void* data = nullptr;
      napi_get_typedarray_info(env, arrays_[i], nullptr, nullptr, &data, nullptr, nullptr);
      const size_t room = arrays_[i].IsTypedArray()
                              ? arrays_[i].As<Napi::TypedArray>().ByteLength() / result.stride
                              : 0;
      if (!(frames >= 0 && frames <= room))
        throw Napi::RangeError::New(env, "An array is too short");
      result.data[i] = static_cast<uint8_t*>(data);
    }
    result.frames = frames;
    return result;
  }

 private:
  uint32_t count_;
  Napi::Value arrays_[dsp::kMaxChannels];
};

// (converter, input, frames, output, room, counts): without `counts` to fill, the signal ends with
// this input. Returns false if an output array overlaps any other array.
Napi::Value convertArrays(Info info) {
  const auto converter = Handle::unwrap<dsp::ArrayConverter>(info[0]);
  const Arrays input(info[1], converter->decoder.config.streamChannels),
      output(info[3], converter->encoder.config.streamChannels);
  const auto in = input.blocks(converter->decoder.frameBytes(), info[2].As<Napi::Number>()),
             out = output.blocks(converter->encoder.frameBytes(), info[4].As<Napi::Number>());
  if (in.overlaps(out) || out.overlapsItself()) return Napi::Boolean::New(info.Env(), false);
  const auto [consumed, produced] = converter->convert(in, out, info[5].IsUndefined());
  if (!info[5].IsUndefined()) fillNumbers(info[5], {consumed, produced});
  return Napi::Boolean::New(info.Env(), true);
}

// (converter, frames, whether the signal ends with them)
Napi::Value arrayOutputFor(Info info) {
  const auto converter = Handle::unwrap<dsp::ArrayConverter>(info[0]);
  const uint64_t tail = info[2].ToBoolean() ? converter->decoder.delay() : 0;
  return Napi::Number::New(
      info.Env(), converter->decoder.outputFor(info[1].As<Napi::Number>().Int64Value() + tail));
}

Napi::Value arrayInputNeeded(Info info) {
  const auto converter = Handle::unwrap<dsp::ArrayConverter>(info[0]);
  return Napi::Number::New(info.Env(), converter->decoder.inputNeeded(toUint32(info[1], "frames")));
}

void setArraySpeed(Info info) {
  Handle::unwrap<dsp::ArrayConverter>(info[0])->decoder.setSpeed(info[1].As<Napi::Number>());
}

void resetArrayConverter(Info info) { Handle::unwrap<dsp::ArrayConverter>(info[0])->reset(); }

}  // namespace

void registerArrayConverter(Napi::Env env, Napi::Object exports) {
  exports["createArrayConverter"] = Napi::Function::New<createArrayConverter>(env);
  exports["convertArrays"] = Napi::Function::New<convertArrays>(env);
  exports["arrayOutputFor"] = Napi::Function::New<arrayOutputFor>(env);
  exports["arrayInputNeeded"] = Napi::Function::New<arrayInputNeeded>(env);
  exports["setArraySpeed"] = Napi::Function::New<setArraySpeed>(env);
  exports["resetArrayConverter"] = Napi::Function::New<resetArrayConverter>(env);
}

}  // namespace pwts
