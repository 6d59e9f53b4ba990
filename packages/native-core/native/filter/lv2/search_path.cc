#include "filter/lv2/search_path.h"

#include <dirent.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <memory>

#include "filter/hosting/plugin_file.h"
#include "filter/settings.h"

namespace pwts::lv2 {
namespace {

// Where the distributions' builds of liblilv look.
constexpr const char* kUsualFolders =
    "~/.lv2:/usr/lib/lv2:/usr/lib64/lv2:/usr/local/lib/lv2:/usr/local/lib64/lv2:"
    "/usr/lib/x86_64-linux-gnu/lv2:/usr/lib/aarch64-linux-gnu/lv2";

// Replaces a leading `~` and each `$NAME` that is set.
std::string expand(std::string folder) {
  if (folder == "~" || folder.starts_with("~/")) folder.replace(0, 1, "$HOME");
  for (size_t at = 0; (at = folder.find('$', at)) != std::string::npos;) {
    const size_t end = std::min(
        folder.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_", at + 1), folder.size());
    const char* const value = std::getenv(folder.substr(at + 1, end - at - 1).c_str());
    const std::string text = value ? value : folder.substr(at, end - at);
    folder.replace(at, end - at, text);
    at += text.size();
  }
  return folder;
}

std::vector<std::string> absoluteFolders(const std::string& list) {
  std::vector<std::string> folders;
  for (size_t start = 0, end; start < list.size(); start = end + 1) {
    end = std::min(list.find(':', start), list.size());
    const std::string folder = expand(list.substr(start, end - start));
    char here[PATH_MAX];
    if (folder.starts_with('/')) {
      folders.push_back(folder);
    } else if (!folder.empty() && getcwd(here, sizeof here)) {
      folders.push_back(here + ("/" + folder));
    }
  }
  return folders;
}

// None if `folder` is no folder.
std::vector<std::string> pathsIn(const std::string& folder) {
  const std::unique_ptr<DIR, int (*)(DIR*)> stream(opendir(folder.c_str()), closedir);
  std::vector<std::string> paths;
  while (const dirent* entry = stream ? readdir(stream.get()) : nullptr) {
    const std::string name = entry->d_name;
    if (name != "." && name != "..") paths.push_back(folder + "/" + name);
  }
  return paths;
}

void checkDescriptions(const std::string& folder) {
  for (const std::string& bundle : pathsIn(folder)) {
    for (const std::string& path : pathsIn(bundle)) {
      if (path.ends_with(".ttl") && filter::kindOfFile(path) == filter::FileKind::kSpecial)
        throw filter::Refusal("The LV2 description " + path + " is not a regular file. Remove it.");
    }
  }
}

}  // namespace

std::string checkSearchPath(std::string folders) {
  if (const char* inherited = std::getenv("LV2_PATH"); inherited && folders.empty())
    folders = inherited;
  std::string checked;
  for (const std::string& folder : absoluteFolders(folders.empty() ? kUsualFolders : folders)) {
    checkDescriptions(folder);
    checked += (checked.empty() ? "" : ":") + folder;
  }
  return folders.empty() ? "" : checked;
}

}  // namespace pwts::lv2
