// A libpipewire video consumer that keeps frames until it has every buffer, and then gives all
// back at once. It prints each frame's first byte. Its argument names the source.
#include <pipewire/pipewire.h>
#include <spa/param/video/format-utils.h>
#include <stdio.h>

static struct pw_stream* stream;
static struct pw_buffer* kept[64];
static int buffers, count;

static void on_add_buffer(void* data, struct pw_buffer* buffer) { buffers++; }

static void on_process(void* data) {
  for (struct pw_buffer* frame; (frame = pw_stream_dequeue_buffer(stream));) {
    printf("%d\n", *(uint8_t*)frame->buffer->datas[0].data);
    kept[count++] = frame;
  }
  fflush(stdout);
  if (count < buffers) return;
  // The oldest last, so that the buffer which the producer wants next is recycled last.
  while (count > 0) pw_stream_queue_buffer(stream, kept[--count]);
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {
      PW_VERSION_STREAM_EVENTS, .add_buffer = on_add_buffer, .process = on_process};
  pw_init(&argc, &argv);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  stream = pw_stream_new_simple(
      pw_main_loop_get_loop(loop), "hoarder",
      pw_properties_new("media.type", "Video", "node.target", argv[1], NULL), &events, NULL);
  uint8_t bytes[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  const struct spa_pod* param = spa_pod_builder_add_object(
      &builder, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat, SPA_FORMAT_mediaType,
      SPA_POD_Id(SPA_MEDIA_TYPE_video), SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw),
      SPA_FORMAT_VIDEO_format, SPA_POD_Id(SPA_VIDEO_FORMAT_RGBA));
  pw_stream_connect(stream, PW_DIRECTION_INPUT, PW_ID_ANY,
                    PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS, &param, 1);
  return pw_main_loop_run(loop);
}
