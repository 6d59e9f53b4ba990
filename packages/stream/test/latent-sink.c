// A libpipewire sink that declares a latency of one cycle, 480 frames and 5 ms once it runs.
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>
#include <spa/param/latency-utils.h>

static struct pw_stream* stream;
static uint8_t bytes[1024];

static void on_state(void* data, enum pw_stream_state old, enum pw_stream_state state,
                     const char* error) {
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  struct spa_latency_info latency = {SPA_DIRECTION_INPUT, 1, 1, 480, 480, 5000000, 5000000};
  const struct spa_pod* param = spa_latency_build(&builder, SPA_PARAM_Latency, &latency);
  if (state == PW_STREAM_STATE_STREAMING) pw_stream_update_params(stream, &param, 1);
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS,
                                                 .state_changed = on_state};
  pw_init(&argc, &argv);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  stream = pw_stream_new_simple(
      pw_main_loop_get_loop(loop), "latent",
      pw_properties_new("media.class", "Audio/Sink", "node.name", "latent", NULL), &events, NULL);
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  struct spa_audio_info_raw format = {.format = SPA_AUDIO_FORMAT_S16,
                                      .rate = 48000,
                                      .channels = 2,
                                      .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}};
  const struct spa_pod* param = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &format);
  pw_stream_connect(stream, PW_DIRECTION_INPUT, PW_ID_ANY, PW_STREAM_FLAG_RT_PROCESS, &param, 1);
  return pw_main_loop_run(loop);
}
