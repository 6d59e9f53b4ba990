#include <climits>
#include <cstdlib>

#include "alsa/library.h"

namespace pwts::alsa {
namespace {

struct Pcm : Owned<&Library::pcm_close> {
  bool capture = false;
  // Zero until it is configured.
  size_t frameBytes = 0;
  int format = 0;
  unsigned channels = 0;
};

Pcm& pcmOf(Info info) { return *Handle::unwrap<Pcm>(info[0]); }

// The library asserts that a PCM is set up.
Pcm& configured(Info info) {
  Pcm& pcm = pcmOf(info);
  if (pcm.frameBytes == 0) throw systemError(info.Env(), "snd_pcm", EINVAL);
  return pcm;
}

Napi::Value openPcm(Info info) {
  auto pcm = std::make_shared<Pcm>();
  pcm->capture = info[1].ToBoolean();
  check(info, "snd_pcm_open",
        snd.pcm_open(&pcm->object, text(info[0]).c_str(), pcm->capture ? kCapture : kPlayback,
                     kPcmNonblock));
  return Handle::wrap(info.Env(), pcm);
}

int formatOf(Info info) { return snd.pcm_format_value(text(info[1]).c_str()); }

// Narrows `params` to the format, channels and rate that follow the handle. Zero leaves one open.
bool narrow(Info info, void* params) {
  Pcm& pcm = pcmOf(info);
  const int format = formatOf(info);
  const unsigned channels = toUint32(info[2], "channels"), rate = toUint32(info[3], "rate");
  check(info, "snd_pcm_hw_params_any", snd.pcm_hw_params_any(pcm, params));
  return format >= 0 && snd.pcm_hw_params_set_access(pcm, params, kInterleaved) >= 0 &&
         snd.pcm_hw_params_set_format(pcm, params, format) >= 0 &&
         (!channels || snd.pcm_hw_params_set_channels(pcm, params, channels) >= 0) &&
         (!rate || snd.pcm_hw_params_set_rate(pcm, params, rate, 0) >= 0);
}

Napi::Value pcmLimits(Info info) {
  Opaque params(snd.pcm_hw_params_sizeof());
  if (!narrow(info, params)) return info.Env().Undefined();
  auto limits = Napi::Object::New(info.Env());
  unsigned value = 0;
  snd.pcm_hw_params_get_channels_min(params, &value);
  limits["minChannels"] = value;
  snd.pcm_hw_params_get_channels_max(params, &value);
  limits["maxChannels"] = value;
  snd.pcm_hw_params_get_rate_min(params, &value, nullptr);
  limits["minRate"] = value;
  snd.pcm_hw_params_get_rate_max(params, &value, nullptr);
  limits["maxRate"] = value;
  return limits;
}

// Narrows `hardware` to the format, and to the sizes nearest to those that follow it. Gives those.
Napi::Value narrowSizes(Info info, void* hardware) {
  Pcm& pcm = pcmOf(info);
  Frames period = toUint32(info[4], "period"), buffer = toUint32(info[5], "buffer");
  const char* call = "snd_pcm_hw_params";
  if (!narrow(info, hardware)) throw systemError(info.Env(), call, EINVAL);
  check(info, call, snd.pcm_hw_params_set_period_size_near(pcm, hardware, &period, nullptr));
  check(info, call, snd.pcm_hw_params_set_buffer_size_near(pcm, hardware, &buffer));
  auto sizes = Napi::Object::New(info.Env());
  sizes["period"] = static_cast<double>(period);
  sizes["buffer"] = static_cast<double>(buffer);
  sizes["batch"] = snd.pcm_hw_params_is_batch(hardware) == 1;
  return sizes;
}

Napi::Value pcmSizes(Info info) { return narrowSizes(info, Opaque(snd.pcm_hw_params_sizeof())); }

Napi::Value configurePcm(Info info) {
  Pcm& pcm = pcmOf(info);
  pcm.frameBytes = 0;
  Opaque hardware(snd.pcm_hw_params_sizeof()), software(snd.pcm_sw_params_sizeof());
  const Napi::Value sizes = narrowSizes(info, hardware);
  check(info, "snd_pcm_hw_params", snd.pcm_hw_params(pcm, hardware));
  const char* call = "snd_pcm_sw_params";
  check(info, call, snd.pcm_sw_params_current(pcm, software));
  check(info, call, snd.pcm_sw_params_set_start_threshold(pcm, software, INT_MAX));
  check(info, call, snd.pcm_sw_params(pcm, software));
  pcm.frameBytes = snd.pcm_frames_to_bytes(pcm, 1);
  pcm.format = formatOf(info);
  pcm.channels = toUint32(info[2], "channels");
  return sizes;
}

Napi::Array positionsOf(Info info, const ChannelMap* map) {
  const auto* given = reinterpret_cast<const unsigned*>(map + 1);
  auto positions = Napi::Array::New(info.Env());
  for (uint32_t i = 0; i < map->channels; i++) positions[i] = given[i];
  return positions;
}

Napi::Value pcmChannelMaps(Info info) {
  const std::unique_ptr<ChannelMapQuery*[], decltype(snd.pcm_free_chmaps)> queries(
      snd.pcm_query_chmaps(pcmOf(info)), snd.pcm_free_chmaps);
  auto maps = Napi::Array::New(info.Env());
  for (uint32_t i = 0; queries && queries[i]; i++) {
    const int type = queries[i]->type;
    auto entry = Napi::Object::New(info.Env());
    entry["type"] = type == kMapVariable ? "variable" : type == kMapPaired ? "paired" : "fixed";
    entry["positions"] = positionsOf(info, &queries[i]->map);
    maps[i] = entry;
  }
  return maps;
}

Napi::Value readChannelMap(Info info) {
  const std::unique_ptr<ChannelMap, void (*)(void*)> map(snd.pcm_get_chmap(configured(info)), free);
  return map ? positionsOf(info, map.get()) : info.Env().Undefined();
}

Napi::Value writeChannelMap(Info info) {
  Pcm& pcm = configured(info);
  const auto positions = info[1].As<Napi::Array>();
  std::vector<unsigned> map{pcm.channels};
  for (uint32_t i = 0; i < pcm.channels; i++) map.push_back(toUint32(positions[i], "position"));
  return number(info, snd.pcm_set_chmap(pcm, reinterpret_cast<const ChannelMap*>(map.data())));
}

template <auto Library::* call>
Napi::Value command(Info info) {
  return number(info, (snd.*call)(configured(info)));
}

Napi::Value skipPcm(Info info) {
  return number(info, snd.pcm_forward(configured(info), toUint32(info[1], "frames")));
}

Napi::Value transferPcm(Info info) {
  Pcm& pcm = configured(info);
  const Frames frames = toUint32(info[2], "frames");
  uint8_t* bytes = bytesAt(info, 1, frames * pcm.frameBytes);
  if (frames == 0) return number(info, 0);
  return number(
      info, pcm.capture ? snd.pcm_readi(pcm, bytes, frames) : snd.pcm_writei(pcm, bytes, frames));
}

void fillSilence(Info info) {
  Pcm& pcm = configured(info);
  const size_t frames = toUint32(info[2], "frames");
  snd.pcm_format_set_silence(pcm.format, bytesAt(info, 1, frames * pcm.frameBytes),
                             frames * pcm.channels);
}

}  // namespace

void registerPcm(Napi::Env env, Napi::Object calls) {
  using Napi::Function;
  calls["openPcm"] = Function::New<openPcm>(env);
  calls["pcmLimits"] = Function::New<pcmLimits>(env);
  calls["configurePcm"] = Function::New<configurePcm>(env);
  calls["pcmSizes"] = Function::New<pcmSizes>(env);
  calls["pcmChannelMaps"] = Function::New<pcmChannelMaps>(env);
  calls["readChannelMap"] = Function::New<readChannelMap>(env);
  calls["writeChannelMap"] = Function::New<writeChannelMap>(env);
  calls["preparePcm"] = Function::New<command<&Library::pcm_prepare>>(env);
  calls["startPcm"] = Function::New<command<&Library::pcm_start>>(env);
  calls["stopPcm"] = Function::New<command<&Library::pcm_drop>>(env);
  calls["pcmAvailable"] = Function::New<command<&Library::pcm_avail>>(env);
  calls["skipPcm"] = Function::New<skipPcm>(env);
  calls["transferPcm"] = Function::New<transferPcm>(env);
  calls["fillSilence"] = Function::New<fillSilence>(env);
}

}  // namespace pwts::alsa
