// A libpipewire producer with the habits of compositors: a still screen of 16x8 RGBA, in buffers
// that are not marked as mappable. Byte i of frame n is 3 * i + n. Its arguments are KEY=VALUE:
//   says, devices  its capability: the version, and the list of devices
//   names          the minor number of the device that its entries demand
//   follows        it does not drive, and so leads the negotiation
//   camera         its DMA-BUFs have no modifier
//   dma, shm       what is wrong with that memory: write-only, read-only or short
//   heap           its DMA-BUFs are real ones, and not memfds
//   once           it sends its picture only the first time that it runs
//   moving         its picture changes all the time
//   sync           a render node, for explicit sync. SIGUSR2 then finishes the frame that was sent.
//   fences         the render node of vgem, for the same with an implicit fence
// SIGUSR1 sends another frame.
#include <linux/dma-heap.h>
#include <sys/sysmacros.h>

#include "peer.h"

enum { WIDTH = 16, HEIGHT = 8, STRIDE = 4 * WIDTH, SIZE = STRIDE * HEIGHT };

static int is_dma, sent, released;
static struct spa_buffer* frames[64];

static const struct spa_pod* format(struct spa_pod_builder* b, int modifiers) {
  struct spa_pod_frame object;
  begin_format(b, &object, modifiers);
  spa_pod_builder_add(b, SPA_FORMAT_VIDEO_size, SPA_POD_Rectangle(&SPA_RECTANGLE(WIDTH, HEIGHT)),
                      SPA_FORMAT_VIDEO_framerate, SPA_POD_Fraction(&SPA_FRACTION(0, 1)), 0);
  if (modifiers && option("names")) {
    const dev_t device = makedev(226, atoi(option("names")));
    spa_pod_builder_prop(b, DEVICE_KEY, SPA_POD_PROP_FLAG_MANDATORY);
    spa_pod_builder_bytes(b, &device, sizeof device);
  }
  return spa_pod_builder_pop(b, &object);
}

static int offers(struct spa_pod_builder* b, const struct spa_pod** params, int settled) {
  int count = 0;
  if (settled) params[count++] = format(b, FIXED);
  if (!option("camera")) params[count++] = format(b, OPEN);
  params[count++] = format(b, NONE);
  return count;
}

static void on_param(void* data, uint32_t id, const struct spa_pod* param) {
  if (id != SPA_PARAM_Format || !param) return;
  uint8_t bytes[4096];
  struct spa_pod_builder b = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  const struct spa_pod* params[4];
  const struct spa_pod_prop* modifier = spa_pod_find_prop(param, NULL, SPA_FORMAT_VIDEO_modifier);
  const int open = modifier && modifier->flags & SPA_POD_PROP_FLAG_DONT_FIXATE;
  const int types = modifier ? DMA_BUF : option("camera") ? DMA_BUF | MEM_FD : MEM_FD;
  pw_stream_update_params(stream, params,
                          open ? offers(&b, params, 1) : buffer_params(&b, params, types));
}

static int allocate(const char* fault) {
  const int access = spa_streq(fault, "write-only")  ? O_WRONLY
                     : spa_streq(fault, "read-only") ? O_RDONLY
                                                     : O_RDWR;
  if (is_dma && option("heap")) {
    struct dma_heap_allocation_data request = {.len = SIZE, .fd_flags = access};
    ioctl(open("/dev/dma_heap/system", O_RDONLY), DMA_HEAP_IOCTL_ALLOC, &request);
    return request.fd;
  }
  const int fd = memfd_create("screen", 0);
  if (ftruncate(fd, spa_streq(fault, "short") ? SIZE / 2 : SIZE) < 0) exit(1);
  return reopen(fd, access);
}

static void on_buffer(void* data, struct pw_buffer* buffer) {
  struct spa_data* blocks = buffer->buffer->datas;
  is_dma = (blocks->type & DMA_BUF) != 0;
  blocks->type = is_dma ? SPA_DATA_DmaBuf : SPA_DATA_MemFd;
  blocks->flags = SPA_DATA_FLAG_READABLE;
  blocks->fd = allocate(option(is_dma ? "dma" : "shm"));
  blocks->mapoffset = 0;
  blocks->maxsize = SIZE;
  if (!points_of(buffer->buffer)) return;
  // One timeline serves for both points.
  const int timeline = create_timeline();
  for (int i = 1; i < 3; i++) {
    blocks[i].type = SYNC_OBJ;
    blocks[i].flags = SPA_DATA_FLAG_READABLE;
    blocks[i].fd = timeline;
  }
}

static void draw(const struct spa_buffer* buffer) {
  const int fd = is_dma && option("heap") ? buffer->datas->fd : reopen(buffer->datas->fd, O_RDWR);
  uint8_t* pixels = mmap(NULL, SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  for (int i = 0; i < SIZE && pixels != MAP_FAILED; i++) pixels[i] = 3 * i + sent;
}

// A fence of vgem's, which counts as a write to the buffer until it is signalled.
static struct {
  uint32_t handle, flags, id, pad;
} fence;

static void attach_fence(int fd) {
  struct drm_prime_handle imported = {.fd = fd};
  gpu = open(option("fences"), O_RDWR);
  ioctl(gpu, DRM_IOCTL_PRIME_FD_TO_HANDLE, &imported);
  fence = (typeof(fence)){imported.handle, 1};
  if (ioctl(gpu, DRM_IOWR(DRM_COMMAND_BASE + 1, fence), &fence) < 0) exit(1);
}

static void send_frame(void* data, int signal) {
  struct pw_buffer* buffer = pw_stream_dequeue_buffer(stream);
  if (!buffer) return;
  struct points* points = points_of(frames[sent++ % 64] = buffer->buffer);
  if (points) {
    *points = (struct points){.acquire = 2 * sent - 1, .release = 2 * sent};
  } else if (option("fences")) {
    attach_fence(buffer->buffer->datas->fd);
  } else {
    draw(buffer->buffer);
  }
  *buffer->buffer->datas->chunk = (struct spa_chunk){.size = SIZE, .stride = STRIDE};
  pw_stream_queue_buffer(stream, buffer);
  printf("sent %s\n", is_dma ? "DmaBuf" : "MemFd");
}

static void finish_frame(void* data, int signal) {
  struct spa_buffer* buffer = frames[(sent - 1) % 64];
  draw(buffer);
  if (option("sync")) return signal_point(buffer->datas[1].fd, points_of(buffer)->acquire);
  ioctl(gpu, DRM_IOW(DRM_COMMAND_BASE + 2, uint64_t), &(uint64_t){fence.id});
}

static int running, wanted;

static void on_state(void* data, enum pw_stream_state old, enum pw_stream_state state,
                     const char* error) {
  running = state == PW_STREAM_STATE_STREAMING;
  wanted = running && !(sent && option("once"));
}

static void want_frame(void* data, int signal) { wanted = 1; }

static void on_process(void* data) {
  if (wanted && !pw_stream_is_driving(stream)) send_frame(NULL, wanted = 0);
}

// As on a real screen, a frame takes a moment, and no cycle runs without one.
static void on_tick(void* data, uint64_t count) {
  while (option("sync") && running && released < sent && points_of(frames[released % 64]) &&
         has_reached(frames[released % 64]->datas[2].fd, 2 * (released + 1)))
    printf("released %d\n", ++released);
  wanted |= option("moving") != NULL;
  if (!running || !wanted || !pw_stream_is_driving(stream)) return;
  send_frame(NULL, wanted = 0);
  pw_stream_trigger_process(stream);
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {
      PW_VERSION_STREAM_EVENTS, .state_changed = on_state, .param_changed = on_param,
      .add_buffer = on_buffer, .process = on_process};
  struct pw_loop* loop = start(argv, &events, "Video/Source");
  pw_loop_add_signal(loop, SIGUSR1, want_frame, NULL);
  pw_loop_add_signal(loop, SIGUSR2, finish_frame, NULL);
  struct timespec period = {0, 50 * SPA_NSEC_PER_MSEC};
  pw_loop_update_timer(loop, pw_loop_add_timer(loop, on_tick, NULL), &period, &period, false);
  uint8_t bytes[4096];
  struct spa_pod_builder b = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  const struct spa_pod* params[4];
  const int count = offers(&b, params, 0);
  return run(PW_DIRECTION_OUTPUT,
             PW_STREAM_FLAG_ALLOC_BUFFERS | (option("follows") ? 0 : PW_STREAM_FLAG_DRIVER), &b,
             params, count);
}
