// What the video peers on libpipewire share. They also compile against releases that lack the names
// of explicit sync and devices, so those are numbers here.

#include <fcntl.h>
#include <libdrm/drm.h>
#include <pipewire/pipewire.h>
#include <signal.h>
#include <spa/param/video/format-utils.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>
#if PW_CHECK_VERSION(1, 6, 0)
#include <spa/param/dict-utils.h>
#endif

enum { DEVICE_KEY = 0x20016, META_TYPE_KEY = 7, SYNC_META = 9, SYNC_OBJ = 5 };
enum { DMA_BUF = 1 << SPA_DATA_DmaBuf, MEM_FD = 1 << SPA_DATA_MemFd };
// What an entry says of its modifier, which is always the linear one.
enum { NONE, FIXED, OPEN };

struct points {
  uint64_t flags, acquire, release;
};

static char** arguments;
static struct pw_main_loop* main_loop;
static struct pw_stream* stream;
static int gpu;

// The value of KEY=VALUE, or null.
static inline const char* option(const char* key) {
  for (char** each = arguments; *each; each++) {
    if (spa_strstartswith(*each, key) && (*each)[strlen(key)] == '=')
      return *each + strlen(key) + 1;
  }
  return NULL;
}

static inline int reopen(int fd, int access) {
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
  return open(path, access);
}

static inline void begin_format(struct spa_pod_builder* b, struct spa_pod_frame* object,
                                int modifiers) {
  spa_pod_builder_push_object(b, object, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat);
  spa_pod_builder_add(b, SPA_FORMAT_mediaType, SPA_POD_Id(SPA_MEDIA_TYPE_video),
                      SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw),
                      SPA_FORMAT_VIDEO_format, SPA_POD_Id(SPA_VIDEO_FORMAT_RGBA), 0);
  if (modifiers == NONE) return;
  const int open = modifiers == OPEN ? SPA_POD_PROP_FLAG_DONT_FIXATE : 0;
  spa_pod_builder_prop(b, SPA_FORMAT_VIDEO_modifier, SPA_POD_PROP_FLAG_MANDATORY | open);
  struct spa_pod_frame choice;
  if (open) spa_pod_builder_push_choice(b, &choice, SPA_CHOICE_Enum, 0);
  for (int i = 0; i < (open ? 2 : 1); i++) spa_pod_builder_long(b, 0);
  if (open) spa_pod_builder_pop(b, &choice);
}

static inline int buffer_params(struct spa_pod_builder* b, const struct spa_pod** params,
                                int types) {
  const int sync = option("sync") && types == DMA_BUF;
  struct spa_pod_frame object;
  spa_pod_builder_push_object(b, &object, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers);
  spa_pod_builder_add(b, SPA_PARAM_BUFFERS_buffers, SPA_POD_Int(4), SPA_PARAM_BUFFERS_blocks,
                      SPA_POD_Int(sync ? 3 : 1), SPA_PARAM_BUFFERS_dataType,
                      SPA_POD_CHOICE_FLAGS_Int(types), 0);
  if (sync) {
    spa_pod_builder_prop(b, META_TYPE_KEY, SPA_POD_PROP_FLAG_MANDATORY);
    spa_pod_builder_int(b, 1 << SYNC_META);
  }
  params[0] = spa_pod_builder_pop(b, &object);
  params[1] =
      spa_pod_builder_add_object(b, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta, SPA_PARAM_META_type,
                                 SPA_POD_Id(sync ? SYNC_META : SPA_META_Header),
                                 SPA_PARAM_META_size, SPA_POD_Int(sync ? 24 : 32));
  return 2;
}

static inline struct points* points_of(const struct spa_buffer* buffer) {
  return spa_buffer_find_meta_data(buffer, SYNC_META, sizeof(struct points));
}

static inline int create_timeline(void) {
  struct drm_syncobj_create made = {0};
  ioctl(gpu, DRM_IOCTL_SYNCOBJ_CREATE, &made);
  struct drm_syncobj_handle file = {.handle = made.handle};
  ioctl(gpu, DRM_IOCTL_SYNCOBJ_HANDLE_TO_FD, &file);
  return file.fd;
}

static inline uint64_t on_timeline(unsigned long request, int fd, uint64_t point) {
  struct drm_syncobj_handle file = {.fd = fd};
  ioctl(gpu, DRM_IOCTL_SYNCOBJ_FD_TO_HANDLE, &file);
  struct drm_syncobj_timeline_array one = {(uintptr_t)&file.handle, (uintptr_t)&point, 1};
  if (ioctl(gpu, request, &one) < 0) exit(1);
  return point;
}

static inline void signal_point(int fd, uint64_t point) {
  on_timeline(DRM_IOCTL_SYNCOBJ_TIMELINE_SIGNAL, fd, point);
}

static inline int has_reached(int fd, uint64_t point) {
  return on_timeline(DRM_IOCTL_SYNCOBJ_QUERY, fd, 0) >= point;
}

static inline struct pw_loop* start(char** argv, const struct pw_stream_events* events,
                                    const char* media_class) {
  arguments = argv;
  if (option("sync")) gpu = open(option("sync"), O_RDWR);
  setlinebuf(stdout);
  // Threads inherit this, and the main loop alone takes the signals.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGUSR1);
  sigaddset(&signals, SIGUSR2);
  sigprocmask(SIG_BLOCK, &signals, NULL);
  pw_init(NULL, NULL);
  main_loop = pw_main_loop_new(NULL);
  struct pw_properties* props =
      pw_properties_new("node.name", option("name"), "media.class", media_class, NULL);
  pw_properties_set(props, "target.object", option("target"));
  stream = pw_stream_new_simple(pw_main_loop_get_loop(main_loop), "peer", props, events, NULL);
  return pw_main_loop_get_loop(main_loop);
}

// `params` has room for the capability.
static inline int run(enum pw_direction direction, int flags, struct spa_pod_builder* b,
                      const struct spa_pod** params, int count) {
#if PW_CHECK_VERSION(1, 6, 0)
  const struct spa_dict_item items[] = {{"pipewire.device-id-negotiation", option("says")},
                                        {"pipewire.device-ids", option("devices")}};
  if (option("says")) {
    params[count++] = spa_param_dict_build_dict(b, SPA_PARAM_Capability,
                                                &SPA_DICT_INIT(items, option("devices") ? 2 : 1));
  }
#endif
  pw_stream_connect(stream, direction, PW_ID_ANY, flags, params, count);
  return pw_main_loop_run(main_loop);
}
