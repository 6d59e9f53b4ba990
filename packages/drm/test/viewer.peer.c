// A libpipewire consumer that has libpipewire map its buffers. For each frame it prints the memory,
// the device's minor number or -1, and the first byte or, if it is not mapped, -1. Its arguments
// are KEY=VALUE:
//   target  the producer; without one it waits to be linked
//   says    the version in its capability
//   names   the minor number of a device that its entries suggest, but do not demand
//   sync    a render node, for explicit sync. It then prints "waiting" if the acquire point is not
//           signalled yet, and signals the release points only on SIGUSR2.
#include <sys/sysmacros.h>

#include "peer.h"

static int device, held;
static struct {
  int fd;
  uint64_t point;
} releases[64];

static void on_param(void* data, uint32_t id, const struct spa_pod* param) {
  if (id != SPA_PARAM_Format || !param) return;
  const dev_t* named = NULL;
  uint32_t size;
  spa_pod_parse_object(param, SPA_TYPE_OBJECT_Format, NULL, DEVICE_KEY,
                       SPA_POD_OPT_Bytes(&named, &size));
  device = named ? (int)minor(*named) : -1;
  uint8_t bytes[1024];
  struct spa_pod_builder b = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  const struct spa_pod* params[2];
  const int has_modifier = spa_pod_find_prop(param, NULL, SPA_FORMAT_VIDEO_modifier) != NULL;
  pw_stream_update_params(stream, params,
                          buffer_params(&b, params, has_modifier ? DMA_BUF : DMA_BUF | MEM_FD));
}

static void on_process(void* data) {
  for (struct pw_buffer* buffer; (buffer = pw_stream_dequeue_buffer(stream));) {
    const struct spa_data* blocks = buffer->buffer->datas;
#if !PW_CHECK_VERSION(1, 0, 0)
    // These releases map no DMA-BUF.
    buffer->buffer->datas->data = mmap(NULL, blocks->maxsize, PROT_READ, MAP_SHARED, blocks->fd, 0);
#endif
    const struct points* points = points_of(buffer->buffer);
    if (points) {
      if (!has_reached(blocks[1].fd, points->acquire)) printf("waiting\n");
      while (!has_reached(blocks[1].fd, points->acquire)) usleep(10000);
      releases[held].fd = blocks[2].fd;
      releases[held++].point = points->release;
    }
    printf("%s %d %d\n", blocks->type == SPA_DATA_DmaBuf ? "DmaBuf" : "MemFd", device,
           blocks->data ? ((const uint8_t*)blocks->data)[blocks->chunk->offset] : -1);
    pw_stream_queue_buffer(stream, buffer);
  }
}

static void release_all(void* data, int signal) {
  for (; held > 0; held--) signal_point(releases[held - 1].fd, releases[held - 1].point);
  printf("released\n");
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS,
                                                 .param_changed = on_param, .process = on_process};
  pw_loop_add_signal(start(argv, &events, "Stream/Input/Video"), SIGUSR2, release_all, NULL);
  uint8_t bytes[1024];
  struct spa_pod_builder b = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  struct spa_pod_frame object;
  const struct spa_pod* params[3];
  begin_format(&b, &object, OPEN);
  if (option("names")) {
    const dev_t id = makedev(226, atoi(option("names")));
    spa_pod_builder_prop(&b, DEVICE_KEY, 0);
    spa_pod_builder_bytes(&b, &id, sizeof id);
  }
  params[0] = spa_pod_builder_pop(&b, &object);
  begin_format(&b, &object, NONE);
  params[1] = spa_pod_builder_pop(&b, &object);
  return run(PW_DIRECTION_INPUT,
             (option("target") ? PW_STREAM_FLAG_AUTOCONNECT : 0) | PW_STREAM_FLAG_MAP_BUFFERS, &b,
             params, 2);
}
