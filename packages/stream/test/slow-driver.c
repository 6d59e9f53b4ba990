// A libpipewire sink that drives. On SIGUSR1 it sets a quantum above any that a daemon chooses.
#include <pipewire/pipewire.h>
#include <signal.h>
#include <spa/param/audio/format-utils.h>

static struct pw_stream* stream;
static struct spa_io_position* position;
static bool slow;

static void on_io(void* data, uint32_t id, void* area, uint32_t size) {
  if (id == SPA_IO_Position) position = area;
}

static void on_signal(void* data, int number) { slow = true; }

static void on_tick(void* data, uint64_t ticks) {
  if (!pw_stream_is_driving(stream)) return;
  if (slow) position->clock.target_duration = position->clock.duration = 1 << 17;
  pw_stream_trigger_process(stream);
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS, .io_changed = on_io};
  pw_init(&argc, &argv);
  struct pw_main_loop* main_loop = pw_main_loop_new(NULL);
  struct pw_loop* loop = pw_main_loop_get_loop(main_loop);
  pw_loop_add_signal(loop, SIGUSR1, on_signal, NULL);
  struct timespec period = {0, 20000000};
  pw_loop_update_timer(loop, pw_loop_add_timer(loop, on_tick, NULL), &period, &period, false);
  stream = pw_stream_new_simple(
      loop, "slow", pw_properties_new("media.class", "Audio/Sink", "node.name", "slow", NULL),
      &events, NULL);
  uint8_t bytes[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  struct spa_audio_info_raw format = {.format = SPA_AUDIO_FORMAT_F32, .rate = 48000, .channels = 2};
  const struct spa_pod* param = spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &format);
  pw_stream_connect(stream, PW_DIRECTION_INPUT, PW_ID_ANY,
                    PW_STREAM_FLAG_DRIVER | PW_STREAM_FLAG_MAP_BUFFERS, &param, 1);
  return pw_main_loop_run(main_loop);
}
