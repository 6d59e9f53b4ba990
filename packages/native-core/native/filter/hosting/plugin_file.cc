#include "filter/hosting/plugin_file.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <sys/stat.h>

#include <cfenv>
#include <cstring>

#include "filter/settings.h"
#include "system/unique_fd.h"

namespace pwts::filter {
namespace {

// The loader maps such a file, and then dies of SIGBUS.
bool isCutOff(int fd, uint64_t size) {
  ElfW(Ehdr) header;
  if (pread(fd, &header, sizeof header, 0) != sizeof header ||
      std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 || header.e_phentsize != sizeof(ElfW(Phdr)))
    return false;
  for (unsigned i = 0; i < header.e_phnum; i++) {
    ElfW(Phdr) segment;
    if (pread(fd, &segment, sizeof segment, header.e_phoff + i * sizeof segment) != sizeof segment)
      return true;
    if (segment.p_type == PT_LOAD && segment.p_offset + segment.p_filesz > size) return true;
  }
  return false;
}

}  // namespace

FileKind kindOfFile(const std::string& path) {
  const UniqueFd file(open(path.c_str(), O_PATH | O_CLOEXEC));
  struct stat status;
  if (fstat(file.get(), &status) < 0) return FileKind::kMissing;
  const bool isPlain = S_ISREG(status.st_mode) || S_ISDIR(status.st_mode);
  return isPlain ? FileKind::kFileOrFolder : FileKind::kSpecial;
}

void* openPluginFile(const std::string& path) {
  const std::string failure = "Cannot load the plugin " + path + ": ";
  const UniqueFd file(open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  struct stat status;
  if (file.get() < 0 || fstat(file.get(), &status) < 0) {
    const int error = errno;
    throw Refusal(failure + std::strerror(error) + ".",
                  error == ENOENT ? "ERR_NOT_FOUND" : "ERR_INVALID_ARGUMENT");
  }
  if (!S_ISREG(status.st_mode)) throw Refusal(failure + "it is not a regular file.");
  if (isCutOff(file.get(), status.st_size)) throw Refusal(failure + "the file is cut off.");

  // A library that was built with -ffast-math changes the arithmetic of the thread that loads it.
  std::fenv_t arithmetic;
  std::fegetenv(&arithmetic);
  const std::string located = path.starts_with('/') ? path : "./" + path;
  void* const library = dlopen(located.c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  std::fesetenv(&arithmetic);
  if (library) return library;
  std::string cause = dlerror();
  if (cause.starts_with(located + ": ")) cause.erase(0, located.size() + 2);
  throw Refusal(failure + cause + ".");
}

}  // namespace pwts::filter
