#pragma once

#include <string>

namespace pwts::filter {

// Whoever reads a special file, such as a FIFO, may wait for good.
enum class FileKind { kMissing, kFileOrFolder, kSpecial };
FileKind kindOfFile(const std::string& path);

// Loads a plugin's library for the life of the process, as few plugins survive being unloaded.
// Gives the handle for `dlsym`, or throws a Refusal.
void* openPluginFile(const std::string& path);

}  // namespace pwts::filter
