// Finds LV2 plugins through liblilv. All of this needs the PluginLock, the destructors too.
#pragma once

#include <memory>
#include <string>

#include "filter/lv2/abi.h"

namespace pwts::lv2 {

// Filled by `findPlugin`.
extern Lilv lilv;

using Owned = std::unique_ptr<void, void (*)(void*)>;

inline Owned ownNode(void* node) { return {node, lilv.node_free}; }
// Empty for null.
inline std::string textOf(Ref node) { return node ? lilv.node_as_string(node) : ""; }

// An installed plugin.
struct Entry {
  Owned node(const char* uri) const { return ownNode(lilv.new_uri(world.get(), uri)); }
  bool hasFeature(const char* feature) const {
    return lilv.plugin_has_feature(plugin, node(feature).get());
  }

  std::string uri;
  std::shared_ptr<void> world;
  Ref plugin;
};

// `library` names liblilv, and the first that loads stays for the life of the process. An empty
// `searchPath` stands for LV2_PATH or the usual folders. Throws a Refusal.
Entry findPlugin(const std::string& library, const std::string& searchPath, const std::string& uri);

}  // namespace pwts::lv2
