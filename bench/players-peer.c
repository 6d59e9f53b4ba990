// players-peer STREAMS CLIENTS: plays silence, and prints a line once every stream has had a cycle.
#include <pipewire/pipewire.h>
#include <spa/param/audio/format-utils.h>
#include <stdatomic.h>
#include <stdio.h>

struct player {
  struct pw_stream* stream;
  struct spa_hook listener;
  bool played;
};

static atomic_int silent;

static void on_process(void* data) {
  struct player* player = data;
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(player->stream);
  if (!buffer) return;
  *buffer->buffer->datas[0].chunk = (struct spa_chunk){.size = 8 * buffer->requested, .stride = 8};
  pw_stream_queue_buffer(player->stream, buffer);
  if (!player->played && --silent == 0) dprintf(1, "playing\n");
  player->played = true;
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS, .process = on_process};
  const int streams = silent = atoi(argv[1]), clients = atoi(argv[2]);
  pw_init(NULL, NULL);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  struct pw_context* context = pw_context_new(pw_main_loop_get_loop(loop), NULL, 0);
  uint8_t bytes[256];
  const struct spa_pod* format = spa_format_audio_raw_build(
      &SPA_POD_BUILDER_INIT(bytes, sizeof bytes), SPA_PARAM_EnumFormat,
      &SPA_AUDIO_INFO_RAW_INIT(.format = SPA_AUDIO_FORMAT_F32, .rate = 48000, .channels = 2,
                               .position = {SPA_AUDIO_CHANNEL_FL, SPA_AUDIO_CHANNEL_FR}));
  struct pw_core* core = NULL;
  for (int i = 0; i < streams; i++) {
    if (i < clients) core = pw_context_connect(context, NULL, 0);
    struct player* player = calloc(1, sizeof *player);
    player->stream = pw_stream_new(core, "player", pw_properties_new("media.type", "Audio", NULL));
    pw_stream_add_listener(player->stream, &player->listener, &events, player);
    pw_stream_connect(
        player->stream, PW_DIRECTION_OUTPUT, PW_ID_ANY,
        PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS | PW_STREAM_FLAG_RT_PROCESS,
        &format, 1);
  }
  return pw_main_loop_run(loop);
}
