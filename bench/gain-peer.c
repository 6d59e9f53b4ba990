// As many gain filters as the argument says, named gain-0 and so on, until killed.
#include <pipewire/filter.h>
#include <pipewire/pipewire.h>

struct gain {
  void *in, *out;
  float factor;
};

static void on_process(void* data, struct spa_io_position* position) {
  const struct gain* gain = data;
  const uint32_t frames = position->clock.duration;
  const float* in = pw_filter_get_dsp_buffer(gain->in, frames);
  float* out = pw_filter_get_dsp_buffer(gain->out, frames);
  for (uint32_t i = 0; in && out && i < frames; i++) out[i] = in[i] * gain->factor;
}

static void* add_port(struct pw_filter* filter, enum pw_direction direction, const char* name) {
  return pw_filter_add_port(
      filter, direction, PW_FILTER_PORT_FLAG_MAP_BUFFERS, 0,
      pw_properties_new("format.dsp", "32 bit float mono audio", "port.name", name, NULL), NULL, 0);
}

int main(int argc, char** argv) {
  static const struct pw_filter_events events = {PW_VERSION_FILTER_EVENTS, .process = on_process};
  pw_init(NULL, NULL);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  struct pw_context* context = pw_context_new(pw_main_loop_get_loop(loop), NULL, 0);
  struct pw_core* core = pw_context_connect(context, NULL, 0);
  for (int i = 0; i < atoi(argv[1]); i++) {
    struct pw_properties* props = pw_properties_new(NULL, NULL);
    pw_properties_setf(props, "node.name", "gain-%d", i);
    struct pw_filter* filter = pw_filter_new(core, "gain", props);
    struct gain* gain = malloc(sizeof *gain);
    *gain = (struct gain){add_port(filter, PW_DIRECTION_INPUT, "in"),
                          add_port(filter, PW_DIRECTION_OUTPUT, "out"), 0.5f};
    pw_filter_add_listener(filter, calloc(1, sizeof(struct spa_hook)), &events, gain);
    pw_filter_connect(filter, PW_FILTER_FLAG_RT_PROCESS, NULL, 0);
  }
  return pw_main_loop_run(loop);
}
