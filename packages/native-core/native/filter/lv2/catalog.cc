#include "filter/lv2/catalog.h"

#include <dlfcn.h>

#include "filter/hosting/plugin_file.h"
#include "filter/lv2/search_path.h"
#include "filter/settings.h"

namespace pwts::lv2 {

Lilv lilv;

namespace {

using filter::Refusal;

void loadLilv(const std::string& name) {
  static bool loaded = false;
  if (loaded) return;
  if (filter::kindOfFile(name) == filter::FileKind::kSpecial)
    throw Refusal("The library " + name + " is not a regular file.", "ERR_MISSING_LIBRARY");
  const auto found = [](void* address) {
    if (address) return address;
    throw Refusal(std::string("LV2 plugins need liblilv: ") + dlerror() +
                      ". Install the package liblilv-0-0 or lilv, or set PWTS_LIBLILV to the path "
                      "of the library.",
                  "ERR_MISSING_LIBRARY");
  };
  void* const library = found(dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL));
#define X(Result, name, ...) \
  lilv.name = reinterpret_cast<decltype(lilv.name)>(found(dlsym(library, "lilv_" #name)));
  PWTS_LILV_FUNCTIONS(X)
#undef X
  loaded = true;
}

std::shared_ptr<void> scan(const std::string& searchPath) {
  void* const world = lilv.world_new();
  if (!world) throw std::bad_alloc();
  if (!searchPath.empty()) {
    lilv.world_set_option(world, "http://drobilla.net/ns/lilv#lv2-path",
                          ownNode(lilv.new_string(world, searchPath.c_str())).get());
  }
  lilv.world_load_all(world);
  return {world, lilv.world_free};
}

bool lookUp(Entry& entry) {
  const Owned uri = entry.node(entry.uri.c_str());
  const Ref plugins = lilv.world_get_all_plugins(entry.world.get());
  entry.plugin = uri ? lilv.plugins_get_by_uri(plugins, uri.get()) : nullptr;
  return entry.plugin;
}

}  // namespace

Entry findPlugin(const std::string& library, const std::string& searchPath,
                 const std::string& uri) {
  loadLilv(library);
  if (uri.find(':') == std::string::npos)
    throw Refusal("An LV2 plugin is named by a URI, as lv2ls prints it, and not '" + uri + "'.");
  // The last scan serves for as long as one of its plugins is in use, and has the one asked for.
  static auto& last = *new std::pair<std::string, std::weak_ptr<void>>;
  Entry entry{uri, last.first == searchPath ? last.second.lock() : nullptr, nullptr};
  if (entry.world && lookUp(entry)) return entry;
  const std::string folders = checkSearchPath(searchPath);
  entry.world = scan(folders);
  if (!lookUp(entry)) {
    const unsigned count = lilv.plugins_size(lilv.world_get_all_plugins(entry.world.get()));
    throw Refusal(
        "The LV2 plugin " + uri + " is not among the " + std::to_string(count) + " in " +
            (folders.empty() ? "the usual folders, such as ~/.lv2 and /usr/lib/lv2" : folders) +
            ". Install it, or add its folder to LV2_PATH. lv2ls lists the URIs.",
        "ERR_NOT_FOUND");
  }
  last = {searchPath, entry.world};
  return entry;
}

}  // namespace pwts::lv2
