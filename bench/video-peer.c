// Takes the frames of a source, and reads one byte of each, until killed.
// video-peer [NAME SOURCE [realtime]]
#include <pipewire/pipewire.h>
#include <spa/param/video/format-utils.h>

static struct pw_stream* stream;
static volatile uint8_t first;

static void on_process(void* unused) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return;
  first = *(uint8_t*)buffer->buffer->datas->data;
  pw_stream_queue_buffer(stream, buffer);
}

int main(int argc, char** argv) {
  const char* name = argc > 2 ? argv[1] : "peer";
  const char* source = argc > 2 ? argv[2] : "peer-source";
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS, .process = on_process};
  pw_init(NULL, NULL);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  struct pw_properties* props =
      pw_properties_new("node.name", name, "media.type", "Video", "target.object", source, NULL);
  stream = pw_stream_new_simple(pw_main_loop_get_loop(loop), "stream", props, &events, NULL);
  uint8_t memory[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(memory, sizeof memory);
  struct spa_video_info_raw info = {.format = SPA_VIDEO_FORMAT_BGRx};
  const struct spa_pod* format = spa_format_video_raw_build(&builder, SPA_PARAM_EnumFormat, &info);
  // On the main thread, as an application that shows or encodes frames would have it. Or on the
  // data thread, as a plugin has it.
  const int thread = argc > 3 ? PW_STREAM_FLAG_RT_PROCESS : 0;
  pw_stream_connect(stream, PW_DIRECTION_INPUT, PW_ID_ANY,
                    PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS | thread, &format, 1);
  return pw_main_loop_run(loop);
}
