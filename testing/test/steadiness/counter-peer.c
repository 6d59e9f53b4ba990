// A libpipewire stream of S16 stereo at 48 kHz that works on its data thread.
//   counter-peer PROPS               plays a counter: 1 to 32,767 on the left, negated on the right
//   counter-peer PROPS FILE FRAMES   records, and on SIGINT writes the last FRAMES to FILE
#include <pipewire/pipewire.h>
#include <signal.h>
#include <spa/param/audio/format-utils.h>

typedef struct {
  int16_t left, right;
} Frame;

static struct pw_stream* stream;
static Frame* kept;
static uint64_t capacity, position;

static void on_process(void* unused) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return;
  struct spa_data* data = buffer->buffer->datas;
  Frame* frames = data->data;
  if (kept) {
    for (uint32_t i = 0; i < data->chunk->size / sizeof(Frame); i++)
      kept[position++ % capacity] = frames[i];
  } else {
    const uint32_t count = SPA_MIN(buffer->requested, data->maxsize / sizeof(Frame));
    for (uint32_t i = 0; i < count; i++) {
      const int16_t value = position++ % 32767 + 1;
      frames[i] = (Frame){value, -value};
    }
    *data->chunk = (struct spa_chunk){.size = count * sizeof(Frame), .stride = sizeof(Frame)};
  }
  pw_stream_queue_buffer(stream, buffer);
}

static void on_interrupt(void* loop, int signal) { pw_main_loop_quit(loop); }

static bool save(const char* path) {
  FILE* file = fopen(path, "w");
  for (uint64_t i = 0; file && i < capacity; i++)
    fwrite(&kept[(position + i) % capacity], sizeof(Frame), 1, file);
  return file && fclose(file) == 0;
}

int main(int argc, char** argv) {
  if (argc > 3) {
    capacity = atoll(argv[3]);
    kept = malloc(capacity * sizeof(Frame));
    // The data thread is to take no page fault.
    explicit_bzero(kept, capacity * sizeof(Frame));
  }

  pw_init(NULL, NULL);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  pw_loop_add_signal(pw_main_loop_get_loop(loop), SIGINT, on_interrupt, loop);
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS, .process = on_process};
  stream = pw_stream_new_simple(pw_main_loop_get_loop(loop), "counter",
                                pw_properties_new_string(argv[1]), &events, NULL);

  uint8_t memory[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(memory, sizeof memory);
  struct spa_audio_info_raw info = {.format = SPA_AUDIO_FORMAT_S16,
                                    .rate = 48000,
                                    .channels = 2,
                                    .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}};
  const struct spa_pod* format = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &info);
  pw_stream_connect(
      stream, kept ? PW_DIRECTION_INPUT : PW_DIRECTION_OUTPUT, PW_ID_ANY,
      PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS, &format,
      1);
  pw_main_loop_run(loop);
  pw_stream_destroy(stream);
  return kept && !save(argv[2]);
}
