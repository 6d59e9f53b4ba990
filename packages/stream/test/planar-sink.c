// A libpipewire sink that takes only S16P. It writes what it gets to a file, interleaved.
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>
#include <stdio.h>

static struct pw_stream* stream;
static FILE* file;

static void on_process(void* data) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return;
  const struct spa_data* planes = buffer->buffer->datas;
  for (uint32_t i = 0; i < planes[0].chunk->size / 2; i++) {
    for (int c = 0; c < 2; c++) fwrite((const int16_t*)planes[c].data + i, 2, 1, file);
  }
  fflush(file);
  pw_stream_queue_buffer(stream, buffer);
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS, .process = on_process};
  pw_init(&argc, &argv);
  file = fopen(argv[1], "w");
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  stream = pw_stream_new_simple(
      pw_main_loop_get_loop(loop), "planes",
      pw_properties_new("media.class", "Audio/Sink", "node.name", "planes", NULL), &events, NULL);
  uint8_t bytes[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  struct spa_audio_info_raw format = {.format = SPA_AUDIO_FORMAT_S16P,
                                      .rate = 48000,
                                      .channels = 2,
                                      .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}};
  const struct spa_pod* param = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &format);
  pw_stream_connect(stream, PW_DIRECTION_INPUT, PW_ID_ANY,
                    PW_STREAM_FLAG_RT_PROCESS | PW_STREAM_FLAG_MAP_BUFFERS, &param, 1);
  return pw_main_loop_run(loop);
}
