#include "alsa/library.h"

namespace pwts::alsa {
namespace {

using Mixer = Owned<&Library::mixer_close>;

Napi::Value describeCard(Info info) {
  Owned<&Library::ctl_close> control;
  check(info, "snd_ctl_open",
        snd.ctl_open(&control.object, text(info[0]).c_str(), kControlNonblock));
  Opaque card(snd.ctl_card_info_sizeof());
  check(info, "snd_ctl_card_info", snd.ctl_card_info(control, card));
  auto pcms = Napi::Array::New(info.Env());
  for (int device = -1; snd.ctl_pcm_next_device(control, &device) >= 0 && device >= 0;) {
    for (const int stream : {kPlayback, kCapture}) {
      Opaque pcm(snd.pcm_info_sizeof());
      snd.pcm_info_set_device(pcm, device);
      snd.pcm_info_set_stream(pcm, stream);
      if (snd.ctl_pcm_info(control, pcm) < 0) continue;
      auto entry = Napi::Object::New(info.Env());
      entry["device"] = device;
      entry["capture"] = stream == kCapture;
      entry["name"] = snd.pcm_info_get_name(pcm);
      pcms[pcms.Length()] = entry;
    }
  }
  auto result = Napi::Object::New(info.Env());
  result["index"] = snd.ctl_card_info_get_card(card);
  result["id"] = snd.ctl_card_info_get_id(card);
  result["name"] = snd.ctl_card_info_get_name(card);
  result["pcms"] = pcms;
  return result;
}

Napi::Value openMixer(Info info) {
  auto mixer = std::make_shared<Mixer>();
  check(info, "snd_mixer_open", snd.mixer_open(&mixer->object, 0));
  void* controls;
  check(info, "snd_hctl_open", snd.hctl_open(&controls, text(info[0]).c_str(), kControlNonblock));
  // The mixer owns the controls from here on, even if this fails.
  check(info, "snd_mixer_attach_hctl", snd.mixer_attach_hctl(*mixer, controls));
  check(info, "snd_mixer_selem_register", snd.mixer_selem_register(*mixer, nullptr, nullptr));
  check(info, "snd_mixer_load", snd.mixer_load(*mixer));
  return Handle::wrap(info.Env(), mixer);
}

void* mixerOf(Info info) { return *Handle::unwrap<Mixer>(info[0]); }

Napi::Value mixerFd(Info info) {
  pollfd entry{-1, 0, 0};
  check(info, "snd_mixer_poll_descriptors", snd.mixer_poll_descriptors(mixerOf(info), &entry, 1));
  return number(info, entry.fd);
}

void updateMixer(Info info) {
  check(info, "snd_mixer_handle_events", snd.mixer_handle_events(mixerOf(info)));
}

// Elements come and go with events, so none is kept.
void* findElement(Info info) {
  const std::string name = text(info[1]);
  void* element = snd.mixer_first_elem(mixerOf(info));
  while (element && name != snd.mixer_selem_get_name(element))
    element = snd.mixer_elem_next(element);
  return element;
}

void* elementOf(Info info) {
  if (void* element = findElement(info)) return element;
  throw systemError(info.Env(), "snd_mixer_find_selem", ENOENT);
}

// The playback or the capture variant of a function, as the third argument says.
#define SIDE(verb, what)                                         \
  (info[2].ToBoolean() ? snd.mixer_selem_##verb##_capture_##what \
                       : snd.mixer_selem_##verb##_playback_##what)

Napi::Value readVolume(Info info) {
  void* element = findElement(info);
  if (!element || !SIDE(has, volume)(element)) return info.Env().Undefined();
  long min = 0, max = 0;
  const bool decibels = SIDE(get, dB_range)(element, &min, &max) >= 0 && min < max;
  if (!decibels) SIDE(get, volume_range)(element, &min, &max);
  const bool hasSwitch = SIDE(has, switch)(element);
  auto channels = Napi::Array::New(info.Env());
  for (int channel = 0; channel <= kLastMixerChannel; channel++) {
    if (!SIDE(has, channel)(element, channel)) continue;
    long level = min;
    int on = 1;
    (decibels ? SIDE(get, dB) : SIDE(get, volume))(element, channel, &level);
    if (hasSwitch) SIDE(get, switch)(element, channel, &on);
    auto entry = Napi::Object::New(info.Env());
    entry["channel"] = channel;
    entry["level"] = static_cast<double>(level);
    entry["on"] = on != 0;
    channels[channels.Length()] = entry;
  }
  auto volume = Napi::Object::New(info.Env());
  volume["decibels"] = decibels;
  volume["min"] = static_cast<double>(min);
  volume["max"] = static_cast<double>(max);
  volume["hasSwitch"] = hasSwitch;
  volume["channels"] = channels;
  return volume;
}

void writeLevel(Info info) {
  void* element = elementOf(info);
  const int channel = toUint32(info[3], "channel") & kLastMixerChannel;
  const long level = info[4].ToNumber().Int32Value();
  check(info, "snd_mixer_selem_set_volume",
        info[5].ToBoolean() ? SIDE(set, dB)(element, channel, level, 1)
                            : SIDE(set, volume)(element, channel, level));
}

void writeSwitch(Info info) {
  check(info, "snd_mixer_selem_set_switch",
        SIDE(set, switch_all)(elementOf(info), info[3].ToBoolean()));
}

}  // namespace

void registerCard(Napi::Env env, Napi::Object calls) {
  using Napi::Function;
  calls["describeCard"] = Function::New<describeCard>(env);
  calls["openMixer"] = Function::New<openMixer>(env);
  calls["mixerFd"] = Function::New<mixerFd>(env);
  calls["updateMixer"] = Function::New<updateMixer>(env);
  calls["readVolume"] = Function::New<readVolume>(env);
  calls["writeLevel"] = Function::New<writeLevel>(env);
  calls["writeSwitch"] = Function::New<writeSwitch>(env);
}

}  // namespace pwts::alsa
