// Runs a stock echo canceller plugin on arrays, 10 ms at a time as module-echo-cancel does.
// Arguments: PLUGIN RATE FRAMES MICROPHONES LOUDSPEAKERS. Reads their planes of floats in that
// order. Writes floats: the CPU microseconds for each 10 ms, and then the first output's plane.
#include <dlfcn.h>
#include <spa/interfaces/audio/aec.h>
#include <spa/support/plugin.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static void require(bool holds, const char* what) {
  if (holds) return;
  fprintf(stderr, "Could not %s\n", what);
  exit(1);
}

static double cpu_microseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static struct spa_audio_aec* load(const char* path) {
  void* library = dlopen(path, RTLD_NOW);
  require(library, "open the plugin");
  spa_handle_factory_enum_func_t list = dlsym(library, SPA_HANDLE_FACTORY_ENUM_FUNC_NAME);
  const struct spa_handle_factory* factory;
  uint32_t index = 0;
  require(list(&factory, &index) == 1, "find a factory");
  struct spa_handle* handle = calloc(1, spa_handle_factory_get_size(factory, NULL));
  require(spa_handle_factory_init(factory, handle, NULL, NULL, 0) == 0, "make a handle");
  void* canceller = NULL;
  spa_handle_get_interface(handle, SPA_TYPE_INTERFACE_AUDIO_AEC, &canceller);
  require(canceller, "find the canceller");
  return canceller;
}

int main(int argc, char** argv) {
  require(argc == 6, "read the arguments");
  struct spa_audio_aec* canceller = load(argv[1]);
  const size_t rate = atoi(argv[2]), frames = atoi(argv[3]), block = rate / 100;
  const size_t microphones = atoi(argv[4]), speakers = atoi(argv[5]);
  struct spa_audio_info_raw heard = {
      .format = SPA_AUDIO_FORMAT_F32P, .rate = rate, .channels = microphones};
  struct spa_audio_info_raw cleaned = heard, played = heard;
  played.channels = speakers;
  const struct spa_dict defaults = {0};
  require(spa_audio_aec_init2(canceller, &defaults, &heard, &cleaned, &played) == 0, "start");

  const size_t samples = (microphones + speakers) * frames;
  float* input = calloc(samples, sizeof(float));
  float* output = calloc(microphones * frames, sizeof(float));
  require(fread(input, sizeof(float), samples, stdin) == samples, "read the sound");
  // Page faults are not the canceller's work.
  explicit_bzero(output, microphones * frames * sizeof(float));

  const double start = cpu_microseconds();
  for (size_t at = 0; at + block <= frames; at += block) {
    const float* in[microphones + speakers];
    float* out[microphones];
    for (size_t i = 0; i < microphones + speakers; i++) in[i] = input + i * frames + at;
    for (size_t i = 0; i < microphones; i++) out[i] = output + i * frames + at;
    require(spa_audio_aec_run(canceller, in, in + microphones, out, block) == 0, "run");
  }
  const float cost = (cpu_microseconds() - start) / (frames / block);
  fwrite(&cost, sizeof(float), 1, stdout);
  fwrite(output, sizeof(float), frames, stdout);
  return 0;
}
