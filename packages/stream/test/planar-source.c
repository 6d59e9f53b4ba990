// A libpipewire source that offers only S16P. It counts as the counter plugin does.
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>

static struct pw_stream* stream;
static int count;

static void on_process(void* data) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return;
  struct spa_data* planes = buffer->buffer->datas;
  const uint32_t frames = SPA_MIN(buffer->requested, planes[0].maxsize / 2);
  for (uint32_t i = 0; i < frames; i++) {
    count = count % 32767 + 1;
    ((int16_t*)planes[0].data)[i] = count;
    ((int16_t*)planes[1].data)[i] = -count;
  }
  *planes[0].chunk = *planes[1].chunk = (struct spa_chunk){.size = 2 * frames, .stride = 2};
  pw_stream_queue_buffer(stream, buffer);
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS, .process = on_process};
  pw_init(&argc, &argv);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  stream = pw_stream_new_simple(
      pw_main_loop_get_loop(loop), "planar",
      pw_properties_new("media.class", "Audio/Source", "node.name", "planar", NULL), &events, NULL);
  uint8_t bytes[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  struct spa_audio_info_raw format = {.format = SPA_AUDIO_FORMAT_S16P,
                                      .rate = 48000,
                                      .channels = 2,
                                      .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}};
  const struct spa_pod* param = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &format);
  pw_stream_connect(stream, PW_DIRECTION_OUTPUT, PW_ID_ANY,
                    PW_STREAM_FLAG_RT_PROCESS | PW_STREAM_FLAG_MAP_BUFFERS, &param, 1);
  return pw_main_loop_run(loop);
}
