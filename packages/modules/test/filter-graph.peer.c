// Runs stock's filter graph on samples in files, with no daemon. See filter-stock.ts.
// Arguments: GRAPH IN OUT RATE QUANTUM FRAMES INPUTS OUTPUTS [FRAME CONTROL VALUE]...
// The files hold one channel after the other. Each line that it prints is a word and its fields.
#include <pipewire/pipewire.h>
#include <spa/filter-graph/filter-graph.h>
#include <spa/param/props.h>
#include <spa/pod/dynamic.h>
#include <stdio.h>
#include <time.h>

enum { MAX_CHANNELS = 128, MAX_QUANTUM = 8192, FIRST_CHANGE = 9 };

static struct spa_filter_graph* graph;
static uint32_t inputs, outputs;
static _Alignas(64) float cycle[2][MAX_CHANNELS][MAX_QUANTUM];

static void on_info(void* data, const struct spa_filter_graph_info* info) {
  if (!info->props) return;
  const uint32_t own_inputs = atoi(spa_dict_lookup(info->props, "n_default_inputs"));
  const uint32_t copies = own_inputs && inputs > own_inputs ? inputs / own_inputs : 1;
  if (!outputs) outputs = copies * atoi(spa_dict_lookup(info->props, "n_default_outputs"));
  printf("latency %s\n", spa_dict_lookup(info->props, "latency"));
}

static void print_pod(const char* word, const struct spa_pod* pod) {
  printf("%s ", word);
  for (size_t i = 0; i < SPA_POD_SIZE(pod); i++) printf("%02x", ((const uint8_t*)pod)[i]);
  printf("\n");
}

static void print_params(void) {
  struct spa_pod_dynamic_builder builder;
  struct spa_pod* pod;
  spa_pod_dynamic_builder_init(&builder, NULL, 0, 4096);
  for (uint32_t i = 0; spa_filter_graph_enum_prop_info(graph, i, &builder.b, &pod) == 1; i++)
    print_pod("PropInfo", pod);
  if (spa_filter_graph_get_props(graph, &builder.b, &pod) == 1) print_pod("Props", pod);
  spa_pod_dynamic_builder_clean(&builder);
}

static void set_control(const char* name, float value) {
  uint8_t memory[1024];
  struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(memory, sizeof(memory));
  struct spa_pod_frame object;
  spa_pod_builder_push_object(&builder, &object, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props);
  spa_pod_builder_prop(&builder, SPA_PROP_params, 0);
  spa_pod_builder_add_struct(&builder, SPA_POD_String(name), SPA_POD_Float(value));
  spa_filter_graph_set_props(graph, SPA_DIRECTION_INPUT, spa_pod_builder_pop(&builder, &object));
}

static void* read_all(const char* path) {
  FILE* file = fopen(path, "rb");
  fseek(file, 0, SEEK_END);
  size_t size = ftell(file);
  rewind(file);
  char* bytes = calloc(size + 1, 1);
  if (fread(bytes, 1, size, file) != size) abort();
  fclose(file);
  return bytes;
}

static double cpu_microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static int refuse(const char* step, int code) {
  fprintf(stderr, "%s: %s\n", step, strerror(code));
  return 1;
}

int main(int argc, char** argv) {
  const size_t quantum = SPA_MIN(atoi(argv[5]), MAX_QUANTUM), frames = atoi(argv[6]);
  inputs = atoi(argv[7]);
  outputs = atoi(argv[8]);

  pw_init(NULL, NULL);
  struct pw_context* context = pw_context_new(pw_main_loop_get_loop(pw_main_loop_new(NULL)),
                                              pw_properties_new("config.name", "null", NULL), 0);
  if (!context) return refuse("context", errno);
  struct pw_properties* props =
      pw_properties_new("library.name", "filter-graph/libspa-filter-graph", "clock.quantum-limit",
                        "8192", "filter-graph.n_inputs", argv[7], "filter-graph.n_outputs", argv[8],
                        "filter.graph", read_all(argv[1]), NULL);
  struct spa_handle* handle = pw_context_load_spa_handle(context, "filter.graph", &props->dict);
  if (!handle) return refuse("load", errno);
  spa_handle_get_interface(handle, SPA_TYPE_INTERFACE_FilterGraph, (void**)&graph);
  static const struct spa_filter_graph_events events = {.info = on_info};
  struct spa_hook listener = {0};
  spa_filter_graph_add_listener(graph, &listener, &events, NULL);
  int result =
      spa_filter_graph_activate(graph, &SPA_DICT_ITEMS(SPA_DICT_ITEM("audio.rate", argv[4])));
  if (result < 0) return refuse("activate", -result);
  if (inputs > MAX_CHANNELS || outputs > MAX_CHANNELS) return refuse("channels", E2BIG);

  const float* source = read_all(argv[2]);
  float* sink = calloc(outputs * frames + 1, sizeof(float));
  const void* in[MAX_CHANNELS];
  void* out[MAX_CHANNELS];
  for (int i = 0; i < MAX_CHANNELS; i++) in[i] = cycle[0][i], out[i] = cycle[1][i];
  int change = FIRST_CHANGE;
  for (size_t at = 0; at < frames; at += quantum) {
    for (; change < argc && (size_t)atoi(argv[change]) <= at; change += 3)
      set_control(argv[change + 1], atof(argv[change + 2]));
    const size_t count = SPA_MIN(quantum, frames - at), bytes = count * sizeof(float);
    for (uint32_t i = 0; i < inputs; i++) memcpy(cycle[0][i], source + i * frames + at, bytes);
    const double start = cpu_microseconds();
    spa_filter_graph_process(graph, in, out, count);
    printf("cycle %.3f\n", cpu_microseconds() - start);
    for (uint32_t i = 0; i < outputs; i++) memcpy(sink + i * frames + at, cycle[1][i], bytes);
  }

  printf("outputs %u\n", outputs);
  print_params();
  FILE* file = fopen(argv[3], "wb");
  fwrite(sink, sizeof(float), outputs * frames, file);
  fclose(file);
  spa_filter_graph_deactivate(graph);
  return 0;
}
