// The stream and the clock that the probe and the C side of the latency benchmark share.
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>

enum { RATE = 48000, STAMP_MASK = (1 << 30) - 1 };

/** Two positive samples hold the low 30 bits of a time in microseconds. */
struct frame {
  int16_t high, low;
};

static struct pw_stream* stream;

static inline int64_t microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return SPA_TIMESPEC_TO_USEC(&now);
}

/** Fills the next buffer with one frame. */
static inline void give(struct frame frame) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return;
  struct spa_data* data = buffer->buffer->datas;
  const uint32_t count = SPA_MIN(buffer->requested, data->maxsize / sizeof frame);
  for (uint32_t i = 0; i < count; i++) ((struct frame*)data->data)[i] = frame;
  *data->chunk = (struct spa_chunk){.size = count * sizeof frame, .stride = sizeof frame};
  pw_stream_queue_buffer(stream, buffer);
}

/** Shows the next buffer's frames to `look`, or none if there is no buffer. */
static inline void take(void (*look)(const struct frame*, uint32_t count)) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return look(NULL, 0);
  const struct spa_data* data = buffer->buffer->datas;
  look(data->data, data->chunk->size / sizeof(struct frame));
  pw_stream_queue_buffer(stream, buffer);
}

/** Starts a stream of S16 stereo, whose `process` runs on the realtime thread. */
static inline void start(enum pw_direction direction, const char* props, void (*process)(void*)) {
  static struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS};
  events.process = process;
  pw_init(NULL, NULL);
  struct pw_thread_loop* loop = pw_thread_loop_new("loop", NULL);
  stream = pw_stream_new_simple(pw_thread_loop_get_loop(loop), "latency",
                                pw_properties_new_string(props), &events, NULL);
  uint8_t memory[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(memory, sizeof memory);
  const struct spa_pod* format = spa_format_audio_raw_build(
      &builder, SPA_PARAM_EnumFormat,
      &SPA_AUDIO_INFO_RAW_INIT(.format = SPA_AUDIO_FORMAT_S16, .rate = RATE, .channels = 2,
                               .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}));
  pw_stream_connect(
      stream, direction, PW_ID_ANY,
      PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS, &format,
      1);
  pw_thread_loop_start(loop);
}
