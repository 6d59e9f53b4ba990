// A libpipewire video source with the habits of compositors: its rate is 0/1, it sends a picture
// whenever it starts, it gives each frame a time, and it skips a frame if it gets no buffer.
//
// screen-source NAME BUFFERS CHANGES MOVES [fixed-max | clockless | blank | patient]: on SIGUSR1
// the picture changes CHANGES times, the pointer then moves MOVES times, and it prints "still".
// Change n sets pixel n to 255s. It agrees to any maxFramerate and heeds none; with fixed-max it
// insists on 200. With clockless, its clock has the rate 0/0. With blank, it sends buffers that it
// has never written until the signal, and prints "blank" for each. With patient, a change or move
// waits for a buffer, so that no frame is skipped.
#include <pipewire/pipewire.h>
#include <signal.h>
#include <spa/param/video/format-utils.h>
#include <stdio.h>

enum { SIDE = 32, BYTES = 4 * SIDE * SIDE };

static struct pw_stream* stream;
static struct spa_io_position* position;
static const char* mode = "";
static int changes, moves, step, damaged_from, frames;
static bool running, streaming, bitmap_due;

static void describe_cursor(struct spa_meta_cursor* cursor) {
  *cursor = (struct spa_meta_cursor){.id = 1, .position = {SPA_MAX(step - changes, 0), 7}};
  if (!bitmap_due) return;
  bitmap_due = false;
  cursor->bitmap_offset = sizeof *cursor;
  struct spa_meta_bitmap* bitmap = (void*)(cursor + 1);
  *bitmap = (struct spa_meta_bitmap){SPA_VIDEO_FORMAT_RGBA, {1, 1}, 4, sizeof *bitmap};
  memset(bitmap + 1, step > changes ? 2 : 1, 4);
}

static bool send_frame(bool picture) {
  struct pw_buffer* taken = pw_stream_dequeue_buffer(stream);
  if (!taken) return false;
  struct spa_buffer* buffer = taken->buffer;
  const int changed = SPA_MIN(step, changes);
  *buffer->datas[0].chunk = (struct spa_chunk){0, picture ? BYTES : 0, 4 * SIDE, 0};
  struct spa_meta_region* damage = spa_buffer_find_meta_data(buffer, SPA_META_VideoDamage, 16);
  if (picture) {
    memset(buffer->datas[0].data, 0, BYTES);
    memset(buffer->datas[0].data, 255, 4 * changed);
    const bool in_a_row = damaged_from >= 0 && changed <= SIDE;
    if (damage)
      damage->region = in_a_row ? SPA_REGION(damaged_from, 0, changed - damaged_from, 1)
                                : SPA_REGION(0, 0, SIDE, SIDE);
    damaged_from = changed;
  }
  struct spa_meta_header* header = spa_buffer_find_meta_data(buffer, SPA_META_Header, 32);
  if (header) header->pts = ++frames;
  struct spa_meta_cursor* cursor = spa_buffer_find_meta_data(buffer, SPA_META_Cursor, 52);
  if (cursor) describe_cursor(cursor);
  if (position && strcmp(mode, "clockless") == 0) {
    position->clock.rate = SPA_FRACTION(0, 0);
    position->clock.duration = 0;
#if PW_CHECK_VERSION(1, 0, 0)
    position->clock.target_rate = SPA_FRACTION(0, 0);
    position->clock.target_duration = 0;
#endif
  }
  pw_stream_queue_buffer(stream, taken);
  pw_stream_trigger_process(stream);
  return true;
}

static bool is_blank(void) { return !running && strcmp(mode, "blank") == 0; }

static void send_blank(void) {
  struct pw_buffer* taken = pw_stream_dequeue_buffer(stream);
  if (!taken) return;
  pw_stream_queue_buffer(stream, taken);
  pw_stream_trigger_process(stream);
  puts("blank");
}

static void on_tick(void* data, uint64_t ticks) {
  if (streaming && is_blank()) send_blank();
  if (!running || step == changes + moves) return;
  // The pointer takes another shape at its first move.
  bitmap_due |= ++step == changes + 1;
  const bool sent = streaming && send_frame(step <= changes);
  if (!sent && strcmp(mode, "patient") == 0) step--;
  if (step == changes + moves) puts("still");
}

static void on_state(void* data, enum pw_stream_state old, enum pw_stream_state now,
                     const char* why) {
  streaming = now == PW_STREAM_STATE_STREAMING;
  if (!streaming) return;
  damaged_from = -1;
  bitmap_due = true;
  if (!is_blank()) send_frame(true);
}

static void on_io(void* data, uint32_t id, void* area, uint32_t size) {
  if (id == SPA_IO_Position) position = area;
}

static void on_signal(void* data, int number) { running = true; }

static const struct spa_pod* meta(struct spa_pod_builder* builder, uint32_t type, int size) {
  return spa_pod_builder_add_object(builder, SPA_TYPE_OBJECT_ParamMeta, SPA_PARAM_Meta,
                                    SPA_PARAM_META_type, SPA_POD_Id(type), SPA_PARAM_META_size,
                                    SPA_POD_Int(size));
}

static void on_param(void* data, uint32_t id, const struct spa_pod* param) {
  if (id != SPA_PARAM_Format || !param) return;
  uint8_t bytes[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  const struct spa_pod* params[] = {
      spa_pod_builder_add_object(
          &builder, SPA_TYPE_OBJECT_ParamBuffers, SPA_PARAM_Buffers, SPA_PARAM_BUFFERS_buffers,
          SPA_POD_Int(atoi(data)), SPA_PARAM_BUFFERS_blocks, SPA_POD_Int(1), SPA_PARAM_BUFFERS_size,
          SPA_POD_Int(BYTES), SPA_PARAM_BUFFERS_stride, SPA_POD_Int(4 * SIDE)),
      meta(&builder, SPA_META_VideoDamage, 16), meta(&builder, SPA_META_Cursor, 52),
      meta(&builder, SPA_META_Header, 32)};
  pw_stream_update_params(stream, params, SPA_N_ELEMENTS(params));
}

int main(int argc, char** argv) {
  static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS, .io_changed = on_io,
                                                 .state_changed = on_state,
                                                 .param_changed = on_param};
  changes = atoi(argv[3]);
  moves = atoi(argv[4]);
  if (argc > 5) mode = argv[5];
  setlinebuf(stdout);
  pw_init(NULL, NULL);
  struct pw_main_loop* main_loop = pw_main_loop_new(NULL);
  struct pw_loop* loop = pw_main_loop_get_loop(main_loop);
  pw_loop_add_signal(loop, SIGUSR1, on_signal, NULL);
  struct timespec period = {0, 10000000};
  pw_loop_update_timer(loop, pw_loop_add_timer(loop, on_tick, NULL), &period, &period, false);
  stream = pw_stream_new_simple(
      loop, argv[1], pw_properties_new("media.class", "Video/Source", "node.name", argv[1], NULL),
      &events, argv[2]);
  uint8_t bytes[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(bytes, sizeof bytes);
  struct spa_pod_frame frame;
  spa_pod_builder_push_object(&builder, &frame, SPA_TYPE_OBJECT_Format, SPA_PARAM_EnumFormat);
  spa_pod_builder_add(&builder, SPA_FORMAT_mediaType, SPA_POD_Id(SPA_MEDIA_TYPE_video),
                      SPA_FORMAT_mediaSubtype, SPA_POD_Id(SPA_MEDIA_SUBTYPE_raw),
                      SPA_FORMAT_VIDEO_format, SPA_POD_Id(SPA_VIDEO_FORMAT_BGRA),
                      SPA_FORMAT_VIDEO_size, SPA_POD_Rectangle(&SPA_RECTANGLE(SIDE, SIDE)),
                      SPA_FORMAT_VIDEO_framerate, SPA_POD_Fraction(&SPA_FRACTION(0, 1)), 0);
  if (strcmp(mode, "fixed-max") == 0)
    spa_pod_builder_add(&builder, SPA_FORMAT_VIDEO_maxFramerate,
                        SPA_POD_Fraction(&SPA_FRACTION(200, 1)), 0);
  const struct spa_pod* param = spa_pod_builder_pop(&builder, &frame);
  pw_stream_connect(stream, PW_DIRECTION_OUTPUT, PW_ID_ANY,
                    PW_STREAM_FLAG_DRIVER | PW_STREAM_FLAG_MAP_BUFFERS, &param, 1);
  return pw_main_loop_run(main_loop);
}
