// A sound card without hardware, on libpipewire: two profiles, two routes and a route volume.
#include <pipewire/pipewire.h>
#include <spa/monitor/device.h>
#include <spa/monitor/utils.h>
#include <spa/param/props.h>
#include <spa/param/route.h>
#include <spa/pod/iter.h>
#include <spa/pod/parser.h>

enum { DEVICE = 4 };
static const char *profiles[] = {"off", "stereo"}, *routes[] = {"line-out", "headphones"};
static struct spa_hook_list hooks;
static int profile = 1, route;
static float volumes[2] = {1, 1};
static bool mute;
static struct spa_param_info params[] = {{SPA_PARAM_EnumProfile, SPA_PARAM_INFO_READ},
                                         {SPA_PARAM_Profile, SPA_PARAM_INFO_READWRITE},
                                         {SPA_PARAM_EnumRoute, SPA_PARAM_INFO_READ},
                                         {SPA_PARAM_Route, SPA_PARAM_INFO_READWRITE}};

static void announce(void) {
  struct spa_device_info info = {
      .change_mask = SPA_DEVICE_CHANGE_MASK_PARAMS, .params = params, .n_params = 4};
  spa_device_emit_info(&hooks, &info);
}

static int add_listener(void* self, struct spa_hook* hook, const struct spa_device_events* events,
                        void* data) {
  spa_hook_list_append(&hooks, hook, events, data);
  announce();
  return 0;
}

static int synchronize(void* self, int seq) {
  spa_device_emit_result(&hooks, seq, 0, 0, NULL);
  return 0;
}

static struct spa_pod* describe(struct spa_pod_builder* b, uint32_t id, int index) {
  if (id == SPA_PARAM_EnumProfile || id == SPA_PARAM_Profile) {
    return spa_pod_builder_add_object(b, SPA_TYPE_OBJECT_ParamProfile, id, SPA_PARAM_PROFILE_index,
                                      SPA_POD_Int(index), SPA_PARAM_PROFILE_name,
                                      SPA_POD_String(profiles[index]));
  }
  struct spa_pod* props = spa_pod_builder_add_object(
      b, SPA_TYPE_OBJECT_Props, id, SPA_PROP_mute, SPA_POD_Bool(mute), SPA_PROP_channelVolumes,
      SPA_POD_Array(sizeof(float), SPA_TYPE_Float, 2, volumes));
  return spa_pod_builder_add_object(
      b, SPA_TYPE_OBJECT_ParamRoute, id, SPA_PARAM_ROUTE_index, SPA_POD_Int(index),
      SPA_PARAM_ROUTE_direction, SPA_POD_Id(SPA_DIRECTION_OUTPUT), SPA_PARAM_ROUTE_device,
      SPA_POD_Int(DEVICE), SPA_PARAM_ROUTE_name, SPA_POD_String(routes[index]),
      SPA_PARAM_ROUTE_props, SPA_POD_Pod(props), SPA_PARAM_ROUTE_devices,
      SPA_POD_Array(sizeof(int), SPA_TYPE_Int, 1, (int[]){DEVICE}));
}

static int enum_params(void* self, int seq, uint32_t id, uint32_t start, uint32_t count,
                       const struct spa_pod* filter) {
  const bool all = id == SPA_PARAM_EnumProfile || id == SPA_PARAM_EnumRoute;
  for (uint32_t i = start; i < (all ? 2 : 1); i++) {
    uint8_t memory[1024];
    struct spa_pod_builder b = SPA_POD_BUILDER_INIT(memory, sizeof memory);
    struct spa_result_device_params result = {id, i, i + 1,
                                              describe(&b, id,
                                                       all                       ? i
                                                       : id == SPA_PARAM_Profile ? profile
                                                                                 : route)};
    spa_device_emit_result(&hooks, seq, 0, SPA_RESULT_TYPE_DEVICE_PARAMS, &result);
  }
  return 0;
}

static int set_param(void* self, uint32_t id, uint32_t flags, const struct spa_pod* param) {
  int index = 0, device = -1;
  struct spa_pod *props = NULL, *levels = NULL;
  if (id == SPA_PARAM_Profile) {
    spa_pod_parse_object(param, SPA_TYPE_OBJECT_ParamProfile, NULL, SPA_PARAM_PROFILE_index,
                         SPA_POD_Int(&profile));
  } else {
    spa_pod_parse_object(param, SPA_TYPE_OBJECT_ParamRoute, NULL, SPA_PARAM_ROUTE_index,
                         SPA_POD_Int(&index), SPA_PARAM_ROUTE_device, SPA_POD_Int(&device),
                         SPA_PARAM_ROUTE_props, SPA_POD_OPT_Pod(&props));
    if (device != DEVICE) return -EINVAL;
    route = index;
    if (props)
      spa_pod_parse_object(props, SPA_TYPE_OBJECT_Props, NULL, SPA_PROP_mute,
                           SPA_POD_OPT_Bool(&mute), SPA_PROP_channelVolumes,
                           SPA_POD_OPT_Pod(&levels));
    if (levels) spa_pod_copy_array(levels, SPA_TYPE_Float, volumes, 2);
  }
  params[id == SPA_PARAM_Profile ? 1 : 3].flags ^= SPA_PARAM_INFO_SERIAL;
  announce();
  return 0;
}

int main(void) {
  static const struct spa_device_methods methods = {SPA_VERSION_DEVICE_METHODS, add_listener,
                                                    synchronize, enum_params, set_param};
  struct spa_device device = {
      SPA_INTERFACE_INIT(SPA_TYPE_INTERFACE_Device, SPA_VERSION_DEVICE, &methods, NULL)};
  spa_hook_list_init(&hooks);
  pw_init(NULL, NULL);
  struct pw_main_loop* loop = pw_main_loop_new(NULL);
  struct pw_core* core =
      pw_context_connect(pw_context_new(pw_main_loop_get_loop(loop), NULL, 0), NULL, 0);
  struct pw_properties* props =
      pw_properties_new("device.name", "card", "media.class", "Audio/Device", NULL);
  pw_core_export(core, SPA_TYPE_INTERFACE_Device, &props->dict, &device, 0);
  return pw_main_loop_run(loop);
}
