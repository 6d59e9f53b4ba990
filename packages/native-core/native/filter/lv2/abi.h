// What is used of LV2 and of liblilv, so that the addon builds without their headers. A test
// compares the two.
#pragma once

#include <cstdarg>
#include <cstddef>
#include <cstdint>

#define PWTS_LV2_CORE "http://lv2plug.in/ns/lv2core#"
#define PWTS_LV2_EXT "http://lv2plug.in/ns/ext/"

namespace pwts::lv2 {

constexpr int kSuccess = 0, kWorkerNoSpace = 2, kStateNoProperty = 5;
constexpr uint32_t kPlainAndPortable = 3;

struct Feature {
  const char* uri;
  const void* data;
};

struct Descriptor {
  const char* uri;
  void* (*instantiate)(const Descriptor*, double, const char*, const Feature* const*);
  void (*connect)(void*, uint32_t port, void*);
  void (*activate)(void*);
  void (*run)(void*, uint32_t frames);
  void (*deactivate)(void*);
  void (*cleanup)(void*);
  const void* (*extension)(const char* uri);
};

// A plugin that liblilv has instantiated.
struct Made {
  const Descriptor* descriptor;
  void *handle, *own;
};

// The host's services: a function, and the first argument for it.
template <class Signature>
struct Service {
  void* host;
  Signature* call;
};
using Map = Service<uint32_t(void*, const char*)>;
using Unmap = Service<const char*(void*, uint32_t)>;
using Send = int(void*, uint32_t size, const void*);
using Schedule = Service<Send>;
using FreePath = Service<void(void*, char*)>;

struct MapPath {
  void* host;
  char* (*toAbstract)(void*, const char*);
  char* (*toAbsolute)(void*, const char*);
};

struct Log {
  void* host;
  int (*print)(void*, uint32_t type, const char*, ...);
  int (*printList)(void*, uint32_t type, const char*, va_list);
};

struct Option {
  int context;
  uint32_t subject, key, size, type;
  const void* value;
};

// The head of an atom port's buffer. `size` counts the bytes after `type`.
struct Sequence {
  uint32_t size, type, unit, padding;
};

struct WorkerInterface {
  int (*work)(void*, Send* respond, void* host, uint32_t size, const void*);
  Send* takeResponse;
  int (*endRun)(void*);
};

using Retrieve = const void*(void*, uint32_t key, size_t* size, uint32_t* type, uint32_t* flags);
struct StateInterface {
  void* save;
  int (*restore)(void*, Retrieve*, void* host, uint32_t flags, const Feature* const*);
};

// The library's other types are opaque.
using Ref = const void*;

// X(result, name after "lilv_", parameters...)
#define PWTS_LILV_FUNCTIONS(X)                                                                     \
  X(void, free, void*)                                                                             \
  X(char*, file_uri_parse, const char*, char**)                                                    \
  X(void*, world_new, void)                                                                        \
  X(void, world_free, void*)                                                                       \
  X(void, world_set_option, void*, const char*, Ref)                                               \
  X(void, world_load_all, void*)                                                                   \
  X(Ref, world_get_all_plugins, Ref)                                                               \
  X(void*, world_get, void*, Ref, Ref, Ref)                                                        \
  X(void*, new_uri, void*, const char*)                                                            \
  X(void*, new_string, void*, const char*)                                                         \
  X(void, node_free, void*)                                                                        \
  X(const char*, node_as_string, Ref)                                                              \
  X(void, nodes_free, void*)                                                                       \
  X(void*, nodes_begin, Ref)                                                                       \
  X(void*, nodes_next, Ref, void*)                                                                 \
  X(bool, nodes_is_end, Ref, void*)                                                                \
  X(Ref, nodes_get, Ref, void*)                                                                    \
  X(unsigned, plugins_size, Ref)                                                                   \
  X(Ref, plugins_get_by_uri, Ref, Ref)                                                             \
  X(Ref, plugin_get_uri, Ref)                                                                      \
  X(Ref, plugin_get_library_uri, Ref)                                                              \
  X(void*, plugin_get_required_features, Ref)                                                      \
  X(bool, plugin_has_feature, Ref, Ref)                                                            \
  X(bool, plugin_has_latency, Ref)                                                                 \
  X(uint32_t, plugin_get_latency_port_index, Ref)                                                  \
  X(uint32_t, plugin_get_num_ports, Ref)                                                           \
  X(Ref, plugin_get_port_by_index, Ref, uint32_t)                                                  \
  X(void, plugin_get_port_ranges_float, Ref, float*, float*, float*)                               \
  X(Made*, plugin_instantiate, Ref, double, const Feature* const*)                                 \
  X(void, instance_free, Made*)                                                                    \
  X(Ref, port_get_symbol, Ref, Ref)                                                                \
  X(void*, port_get, Ref, Ref, Ref)                                                                \
  X(bool, port_is_a, Ref, Ref, Ref)                                                                \
  X(bool, port_has_property, Ref, Ref, Ref)                                                        \
  X(void*, state_new_from_world, void*, Map*, Ref)                                                 \
  X(void, state_restore, Ref, Made*, void (*)(const char*, void*, Ref, uint32_t, uint32_t), void*, \
    uint32_t, const Feature* const*)                                                               \
  X(void, state_free, void*)

struct Lilv {
#define X(Result, name, ...) Result (*name)(__VA_ARGS__);
  PWTS_LILV_FUNCTIONS(X)
#undef X
};

}  // namespace pwts::lv2
