// Plays or records S16 stereo until killed. Prints the milliseconds from `main` until the stream
// runs, and until its first frames have passed.
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>
#include <time.h>

static struct pw_stream* stream;
static double start, running, first_sample;
static bool plays;

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static void on_state(void* unused, enum pw_stream_state old, enum pw_stream_state state,
                     const char* error) {
  if (state == PW_STREAM_STATE_STREAMING && running == 0) running = milliseconds() - start;
}

static void on_process(void* unused) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return;
  struct spa_data* data = buffer->buffer->datas;
  if (plays) {
    const uint32_t size = SPA_MIN(4 * buffer->requested, data->maxsize);
    memset(data->data, 0, size);
    *data->chunk = (struct spa_chunk){.size = size, .stride = 4};
  }
  const bool is_first = first_sample == 0 && data->chunk->size > 0;
  if (is_first) first_sample = milliseconds() - start;
  pw_stream_queue_buffer(stream, buffer);
  if (is_first) dprintf(1, "{\"running\": %f, \"firstSample\": %f}\n", running, first_sample);
}

int main(int argc, char** argv) {
  start = milliseconds();
  plays = spa_streq(argv[1], "play");
  pw_init(NULL, NULL);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS,
                                                 .state_changed = on_state, .process = on_process};
  struct pw_properties* props =
      pw_properties_new("media.type", "Audio", "stream.capture.sink", "true", NULL);
  stream = pw_stream_new_simple(pw_main_loop_get_loop(loop), "stream", props, &events, NULL);

  uint8_t memory[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(memory, sizeof memory);
  const struct spa_pod* format = spa_format_audio_raw_build(
      &builder, SPA_PARAM_EnumFormat,
      &SPA_AUDIO_INFO_RAW_INIT(.format = SPA_AUDIO_FORMAT_S16, .rate = 48000, .channels = 2,
                               .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}));
  pw_stream_connect(
      stream, plays ? PW_DIRECTION_OUTPUT : PW_DIRECTION_INPUT, PW_ID_ANY,
      PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS, &format,
      1);
  return pw_main_loop_run(loop);
}
