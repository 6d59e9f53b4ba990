// Loops one second of S16 stereo, or records over it, until killed.
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>

static struct pw_stream* stream;
static uint32_t *frames, rate, position;
static bool plays;

static void on_process(void* unused) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return;
  struct spa_data* data = buffer->buffer->datas;
  const uint32_t count = plays ? SPA_MIN(buffer->requested, data->maxsize / sizeof *frames)
                               : data->chunk->size / sizeof *frames;
  if (position + count > rate) position = 0;
  if (plays) {
    memcpy(data->data, frames + position, count * sizeof *frames);
    *data->chunk = (struct spa_chunk){.size = count * sizeof *frames, .stride = sizeof *frames};
  } else {
    memcpy(frames + position, data->data, count * sizeof *frames);
  }
  position += count;
  pw_stream_queue_buffer(stream, buffer);
}

int main(int argc, char** argv) {
  plays = spa_streq(argv[1], "play");
  rate = atoi(argv[2]);
  frames = malloc(rate * sizeof *frames);
  for (uint32_t i = 0; i < rate; i++) frames[i] = rand();

  pw_init(NULL, NULL);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS, .process = on_process};
  struct pw_properties* props = pw_properties_new("node.name", "stream", "media.type", "Audio",
                                                  "stream.capture.sink", "true", NULL);
  stream = pw_stream_new_simple(pw_main_loop_get_loop(loop), "stream", props, &events, NULL);

  uint8_t memory[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(memory, sizeof memory);
  struct spa_audio_info_raw info = {.format = SPA_AUDIO_FORMAT_S16,
                                    .rate = rate,
                                    .channels = 2,
                                    .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}};
  const struct spa_pod* format = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &info);
  pw_stream_connect(
      stream, plays ? PW_DIRECTION_OUTPUT : PW_DIRECTION_INPUT, PW_ID_ANY,
      PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS, &format,
      1);
  return pw_main_loop_run(loop);
}
