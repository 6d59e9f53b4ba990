// A libpipewire video consumer. Its arguments are the minor numbers of its devices, of major 226.
// With none it has no capability; after "early" it has that of the releases before 1.6.0.
// It prints the producer's capability, and then the first frame's device, modifier and first byte.
#define _GNU_SOURCE
#include <pipewire/pipewire.h>
#include <spa/param/dict-utils.h>
#include <spa/param/video/format-utils.h>
#include <stdio.h>
#include <sys/sysmacros.h>
#include <unistd.h>

static struct pw_stream* stream;
static struct spa_video_info_raw info;
static dev_t devices[8], agreed;
static int device_count, early, announced;

static const struct spa_pod* format(struct spa_pod_builder* b, const dev_t* device, int dmabuf) {
  struct spa_pod_frame object, choice;
  spa_pod_builder_push_object(b, &object, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat);
  spa_pod_builder_add(b, SPA_FORMAT_mediaType, SPA_POD_Id(SPA_MEDIA_TYPE_video),
                      SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw),
                      SPA_FORMAT_VIDEO_format, SPA_POD_Id(SPA_VIDEO_FORMAT_RGBA), 0);
  if (device) {
    spa_pod_builder_prop(b, SPA_FORMAT_VIDEO_deviceId, SPA_POD_PROP_FLAG_MANDATORY);
    spa_pod_builder_bytes(b, device, sizeof *device);
  }
  if (dmabuf) {
    spa_pod_builder_prop(b, SPA_FORMAT_VIDEO_modifier,
                         SPA_POD_PROP_FLAG_MANDATORY | SPA_POD_PROP_FLAG_DONT_FIXATE);
    spa_pod_builder_push_choice(b, &choice, SPA_CHOICE_Enum, 0);
    const long modifiers[] = {7, 7, 0};
    for (int i = 0; i < 3; i++) spa_pod_builder_long(b, modifiers[i]);
    spa_pod_builder_pop(b, &choice);
  }
  return spa_pod_builder_pop(b, &object);
}

static void on_param(void* data, uint32_t id, const struct spa_pod* param) {
  uint8_t bytes[4096];
  struct spa_pod_builder b = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  const struct spa_pod* params[10];
  int count = 0;
  if (id == SPA_PARAM_PeerCapability && param && !announced++) {
    const char* list = memmem(param, SPA_POD_SIZE(param), "{\"", 2);
    printf("%s\n", list ? list : "none");
    for (int i = 0; i < device_count && !early; i++) params[count++] = format(&b, &devices[i], 1);
    if (count == 0) params[count++] = format(&b, NULL, 1);
    params[count++] = format(&b, NULL, 0);
    pw_stream_update_params(stream, params, count);
    pw_stream_set_active(stream, true);
  } else if (id == SPA_PARAM_Format && param) {
    const dev_t* device = NULL;
    uint32_t size;
    spa_zero(info);
    spa_format_video_raw_parse(param, &info);
    spa_pod_parse_object(param, SPA_TYPE_OBJECT_Format, NULL, SPA_FORMAT_VIDEO_deviceId,
                         SPA_POD_OPT_Bytes(&device, &size));
    agreed = device ? *device : 0;
    const int type = info.flags & SPA_VIDEO_FLAG_MODIFIER ? SPA_DATA_DmaBuf : SPA_DATA_MemFd;
    params[0] =
        spa_pod_builder_add_object(&b, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers,
                                   SPA_PARAM_BUFFERS_dataType, SPA_POD_CHOICE_FLAGS_Int(1 << type));
    pw_stream_update_params(stream, params, 1);
  }
}

static void on_process(void* data) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  uint8_t first;
  if (!buffer) return;
  const struct spa_data* block = buffer->buffer->datas;
  if (pread(block->fd, &first, 1, block->mapoffset + block->chunk->offset) != 1) exit(1);
  printf("%s %u:%u %lu %u\n", block->type == SPA_DATA_DmaBuf ? "DmaBuf" : "MemFd", major(agreed),
         minor(agreed), info.modifier, first);
  exit(0);
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS,
                                                 .param_changed = on_param, .process = on_process};
  early = argc > 1 && spa_streq(argv[1], "early");
  for (int i = 1; i < argc; i++) devices[device_count++] = makedev(226, atoi(argv[i]));
  pw_init(NULL, NULL);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  stream = pw_stream_new_simple(pw_main_loop_get_loop(loop), "consumer",
                                pw_properties_new("media.type", "Video", NULL), &events, NULL);
  uint8_t bytes[1024];
  struct spa_pod_builder b = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  const struct spa_pod* params[] = {
      format(&b, NULL, 0),
      spa_param_dict_build_dict(
          &b, SPA_PARAM_Capability,
          &SPA_DICT_ITEMS(SPA_DICT_ITEM("pipewire.device-id-negotiation", early ? "true" : "1")))};
  pw_stream_connect(stream, PW_DIRECTION_INPUT, PW_ID_ANY,
                    PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_INACTIVE, params,
                    device_count > 0 ? 2 : 1);
  return pw_main_loop_run(loop);
}
