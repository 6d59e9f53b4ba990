#pragma once

#include <string>

namespace pwts::filter {

// Loads a plugin's library for the life of the process, as few plugins survive being unloaded.
// Gives the handle for `dlsym`, or throws a Refusal.
void* openPluginFile(const std::string& path);

}  // namespace pwts::filter
