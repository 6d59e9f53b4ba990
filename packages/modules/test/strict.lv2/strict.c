// An LV2 plugin whose sound shows what its host has done, which the plugins of Debian hide:
// out = in * gain + voltage + the number in its file, and 100 more with a side chain.
// It is silent if an atom port is wrong, and fails for good once two instances start or end at
// once.
#include <lv2/atom/atom.h>
#include <lv2/core/lv2_util.h>
#include <lv2/log/log.h>
#include <lv2/state/state.h>
#include <lv2/worker/worker.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { kEvents, kNotices, kVoltage, kIn, kSide, kOut, kReload, kPorts };

typedef struct {
  void* ports[kPorts];
  LV2_URID sequence, number, gainKey, fileKey;
  LV2_Worker_Schedule* schedule;
  float gain, offset, reload;
  char path[1024];
} Strict;

static atomic_int inside, overlapped;

static void takeTime(void) {
  if (inside++ > 0) overlapped = 1;
  usleep(2000);
  inside--;
}

static LV2_Handle instantiate(const LV2_Descriptor* descriptor, double rate, const char* bundle,
                              const LV2_Feature* const* features) {
  LV2_URID_Map* map = lv2_features_data(features, LV2_URID__map);
  LV2_Log_Log* log = lv2_features_data(features, LV2_LOG__log);
  takeTime();
  if (overlapped || rate < 8000) {
    log->printf(log->handle, map->map(map->handle, LV2_LOG__Error), "%g Hz is too slow\n", rate);
    return NULL;
  }
  Strict* self = calloc(1, sizeof *self);
  self->sequence = map->map(map->handle, LV2_ATOM__Sequence);
  self->number = map->map(map->handle, LV2_ATOM__Float);
  self->gainKey = map->map(map->handle, "urn:strict:gain");
  self->fileKey = map->map(map->handle, "urn:strict:file");
  self->schedule = lv2_features_data(features, LV2_WORKER__schedule);
  return self;
}

static void cleanup(LV2_Handle self) {
  takeTime();
  free(self);
}

static void connect(LV2_Handle self, uint32_t port, void* data) {
  ((Strict*)self)->ports[port] = data;
}

static void load(Strict* self) {
  self->schedule->schedule_work(self->schedule->handle, strlen(self->path) + 1, self->path);
}

static void run(LV2_Handle handle, uint32_t frames) {
  Strict* self = handle;
  LV2_Atom *events = self->ports[kEvents], *notices = self->ports[kNotices];
  const float *in = self->ports[kIn], *voltage = self->ports[kVoltage];
  const float reload = *(float*)self->ports[kReload];
  float* out = self->ports[kOut];
  if (events->type != self->sequence || events->size != 8 || notices->size < 100000) return;
  memset(notices, 0, sizeof *notices + notices->size);
  if (reload > self->reload) load(self);
  self->reload = reload;
  for (uint32_t i = 0; i < frames; i++)
    out[i] = in[i] * self->gain + voltage[i] + self->offset + (self->ports[kSide] ? 100 : 0);
}

static LV2_Worker_Status work(LV2_Handle self, LV2_Worker_Respond_Function respond,
                              LV2_Worker_Respond_Handle host, uint32_t size, const void* path) {
  float number;
  FILE* file = fopen(path, "r");
  if (fscanf(file, "%f", &number) == 1) respond(host, sizeof number, &number);
  fclose(file);
  return LV2_WORKER_SUCCESS;
}

static LV2_Worker_Status takeResponse(LV2_Handle self, uint32_t size, const void* number) {
  memcpy(&((Strict*)self)->offset, number, size);
  return LV2_WORKER_SUCCESS;
}

static LV2_State_Status restore(LV2_Handle handle, LV2_State_Retrieve_Function retrieve,
                                LV2_State_Handle host, uint32_t flags,
                                const LV2_Feature* const* features) {
  Strict* self = handle;
  size_t size;
  uint32_t type;
  const float* gain = retrieve(host, self->gainKey, &size, &type, &flags);
  if (gain && (type != self->number || *gain < 0)) return LV2_STATE_ERR_BAD_TYPE;
  if (gain) self->gain = *gain;
  const char* path = retrieve(host, self->fileKey, &size, &type, &flags);
  if (!path) return LV2_STATE_SUCCESS;
  LV2_State_Map_Path* paths = lv2_features_data(features, LV2_STATE__mapPath);
  char* absolute = paths->absolute_path(paths->handle, path);
  snprintf(self->path, sizeof self->path, "%s", absolute);
  free(absolute);
  load(self);
  return LV2_STATE_SUCCESS;
}

static const void* extension(const char* uri) {
  static const LV2_Worker_Interface worker = {work, takeResponse, NULL};
  static const LV2_State_Interface state = {NULL, restore};
  if (strcmp(uri, LV2_WORKER__interface) == 0) return &worker;
  return strcmp(uri, LV2_STATE__interface) == 0 ? &state : NULL;
}

const LV2_Descriptor* lv2_descriptor(uint32_t index) {
  static const LV2_Descriptor strict = {"urn:strict", instantiate, connect, NULL,
                                        run,          NULL,        cleanup, extension};
  return index == 0 ? &strict : NULL;
}
