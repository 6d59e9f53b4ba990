// What is used of libasound, so that the addon builds without its headers. A test compares the two.
#pragma once

#include <poll.h>

#include <cstdarg>
#include <cstddef>
#include <cstdint>

namespace pwts::alsa {

constexpr int kPcmNonblock = 1, kControlNonblock = 1, kSequencerNonblock = 1;
constexpr int kPlayback = 0, kCapture = 1, kInterleaved = 3, kLastMixerChannel = 31;
constexpr int kSequencerDuplex = 3, kQueueDirect = 253, kEventNone = 255;
constexpr unsigned kPortRead = 1, kPortWrite = 2, kPortSubscribeRead = 32, kPortSubscribeWrite = 64;
constexpr unsigned kPortNoExport = 128, kPortTypeMidi = 2;
constexpr int kMapVariable = 2, kMapPaired = 3;

// A position for each channel follows it in memory.
struct ChannelMap {
  unsigned channels;
};

struct ChannelMapQuery {
  int type;
  ChannelMap map;
};

struct Address {
  uint8_t client, port;
};

struct Event {
  uint8_t type, flags, tag, queue;
  uint32_t time[2];
  Address source, dest;
  uint32_t data[3];
};

using Frames = unsigned long;
using ErrorHandler = void (*)(const char*, int, const char*, int, const char*, va_list);

// Each is named without "snd_". A void* is one of the library's opaque objects, and an int may be
// an enum.
#define PWTS_ALSA_MIXER_FUNCTIONS(X, side)                           \
  X(int, mixer_selem_has_##side##_volume, void*)                     \
  X(int, mixer_selem_has_##side##_switch, void*)                     \
  X(int, mixer_selem_has_##side##_channel, void*, int)               \
  X(int, mixer_selem_get_##side##_volume_range, void*, long*, long*) \
  X(int, mixer_selem_get_##side##_dB_range, void*, long*, long*)     \
  X(int, mixer_selem_get_##side##_volume, void*, int, long*)         \
  X(int, mixer_selem_get_##side##_dB, void*, int, long*)             \
  X(int, mixer_selem_get_##side##_switch, void*, int, int*)          \
  X(int, mixer_selem_set_##side##_volume, void*, int, long)          \
  X(int, mixer_selem_set_##side##_dB, void*, int, long, int)         \
  X(int, mixer_selem_set_##side##_switch_all, void*, int)

#define PWTS_ALSA_FUNCTIONS(X)                                            \
  X(ErrorHandler, lib_error_set_local, ErrorHandler)                      \
  X(int, pcm_open, void**, const char*, int, int)                         \
  X(int, pcm_close, void*)                                                \
  X(int, pcm_format_value, const char*)                                   \
  X(size_t, pcm_hw_params_sizeof)                                         \
  X(int, pcm_hw_params_any, void*, void*)                                 \
  X(int, pcm_hw_params_set_access, void*, void*, int)                     \
  X(int, pcm_hw_params_set_format, void*, void*, int)                     \
  X(int, pcm_hw_params_set_channels, void*, void*, unsigned)              \
  X(int, pcm_hw_params_set_rate, void*, void*, unsigned, int)             \
  X(int, pcm_hw_params_get_channels_min, const void*, unsigned*)          \
  X(int, pcm_hw_params_get_channels_max, const void*, unsigned*)          \
  X(int, pcm_hw_params_get_rate_min, const void*, unsigned*, int*)        \
  X(int, pcm_hw_params_get_rate_max, const void*, unsigned*, int*)        \
  X(int, pcm_hw_params_set_period_size_near, void*, void*, Frames*, int*) \
  X(int, pcm_hw_params_set_buffer_size_near, void*, void*, Frames*)       \
  X(int, pcm_hw_params_is_batch, const void*)                             \
  X(ChannelMapQuery**, pcm_query_chmaps, void*)                           \
  X(void, pcm_free_chmaps, ChannelMapQuery**)                             \
  X(ChannelMap*, pcm_get_chmap, void*)                                    \
  X(int, pcm_set_chmap, void*, const ChannelMap*)                         \
  X(int, pcm_hw_params, void*, void*)                                     \
  X(size_t, pcm_sw_params_sizeof)                                         \
  X(int, pcm_sw_params_current, void*, void*)                             \
  X(int, pcm_sw_params_set_start_threshold, void*, void*, Frames)         \
  X(int, pcm_sw_params, void*, void*)                                     \
  X(int, pcm_format_set_silence, int, void*, unsigned)                    \
  X(long, pcm_frames_to_bytes, void*, long)                               \
  X(int, pcm_prepare, void*)                                              \
  X(int, pcm_start, void*)                                                \
  X(int, pcm_drop, void*)                                                 \
  X(long, pcm_avail, void*)                                               \
  X(long, pcm_forward, void*, Frames)                                     \
  X(long, pcm_readi, void*, void*, Frames)                                \
  X(long, pcm_writei, void*, const void*, Frames)                         \
  X(size_t, pcm_info_sizeof)                                              \
  X(void, pcm_info_set_device, void*, unsigned)                           \
  X(void, pcm_info_set_stream, void*, int)                                \
  X(const char*, pcm_info_get_name, const void*)                          \
  X(int, ctl_open, void**, const char*, int)                              \
  X(int, ctl_close, void*)                                                \
  X(size_t, ctl_card_info_sizeof)                                         \
  X(int, ctl_card_info, void*, void*)                                     \
  X(int, ctl_card_info_get_card, const void*)                             \
  X(const char*, ctl_card_info_get_id, const void*)                       \
  X(const char*, ctl_card_info_get_name, const void*)                     \
  X(int, ctl_pcm_next_device, void*, int*)                                \
  X(int, ctl_pcm_info, void*, void*)                                      \
  X(int, mixer_open, void**, int)                                         \
  X(int, mixer_close, void*)                                              \
  X(int, hctl_open, void**, const char*, int)                             \
  X(int, mixer_attach_hctl, void*, void*)                                 \
  X(int, mixer_selem_register, void*, void*, void**)                      \
  X(int, mixer_load, void*)                                               \
  X(int, mixer_handle_events, void*)                                      \
  X(int, mixer_poll_descriptors, void*, pollfd*, unsigned)                \
  X(void*, mixer_first_elem, void*)                                       \
  X(void*, mixer_elem_next, void*)                                        \
  X(const char*, mixer_selem_get_name, void*)                             \
  PWTS_ALSA_MIXER_FUNCTIONS(X, playback)                                  \
  PWTS_ALSA_MIXER_FUNCTIONS(X, capture)                                   \
  X(int, seq_open, void**, const char*, int, int)                         \
  X(int, seq_close, void*)                                                \
  X(int, seq_set_client_name, void*, const char*)                         \
  X(int, seq_set_client_pool_input, void*, size_t)                        \
  X(int, seq_create_simple_port, void*, const char*, unsigned, unsigned)  \
  X(int, seq_poll_descriptors, void*, pollfd*, unsigned, short)           \
  X(int, seq_connect_from, void*, int, int, int)                          \
  X(int, seq_connect_to, void*, int, int, int)                            \
  X(int, seq_disconnect_from, void*, int, int, int)                       \
  X(int, seq_disconnect_to, void*, int, int, int)                         \
  X(size_t, seq_client_info_sizeof)                                       \
  X(void, seq_client_info_set_client, void*, int)                         \
  X(int, seq_query_next_client, void*, void*)                             \
  X(int, seq_client_info_get_client, const void*)                         \
  X(const char*, seq_client_info_get_name, void*)                         \
  X(size_t, seq_port_info_sizeof)                                         \
  X(void, seq_port_info_set_client, void*, int)                           \
  X(void, seq_port_info_set_port, void*, int)                             \
  X(int, seq_query_next_port, void*, void*)                               \
  X(int, seq_port_info_get_port, const void*)                             \
  X(const char*, seq_port_info_get_name, const void*)                     \
  X(unsigned, seq_port_info_get_capability, const void*)                  \
  X(int, seq_event_input, void*, Event**)                                 \
  X(int, seq_event_output_direct, void*, Event*)                          \
  X(int, midi_event_new, size_t, void**)                                  \
  X(void, midi_event_free, void*)                                         \
  X(void, midi_event_no_status, void*, int)                               \
  X(void, midi_event_reset_encode, void*)                                 \
  X(long, midi_event_encode, void*, const unsigned char*, long, Event*)   \
  X(long, midi_event_decode, void*, unsigned char*, long, const Event*)

struct Library {
#define X(Result, name, ...) Result (*name)(__VA_ARGS__);
  PWTS_ALSA_FUNCTIONS(X)
#undef X
};

}  // namespace pwts::alsa
