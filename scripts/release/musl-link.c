// The x64 objects and libstdc++ are compiled against glibc's headers, whose types musl lays out
// alike. These are the names that they use and musl lacks.
#include <dirent.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdarg.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

// libstdc++ takes no lock, and counts references unsafely, unless this exists.
int __pthread_key_create(pthread_key_t* key, void (*destroy)(void*)) {
  return pthread_key_create(key, destroy);
}

int fcntl64(int fd, int command, ...) {
  va_list rest;
  va_start(rest, command);
  const long argument = va_arg(rest, long);
  va_end(rest);
  return fcntl(fd, command, argument);
}

int __fxstat64(int version, int fd, struct stat* status) { return syscall(SYS_fstat, fd, status); }
int fstatfs64(int fd, struct statfs* status) { return fstatfs(fd, status); }
int ftruncate64(int fd, off_t size) { return ftruncate(fd, size); }
int getrlimit64(int resource, struct rlimit* limit) { return getrlimit(resource, limit); }
int open64(const char* path, int flags) { return open(path, flags); }
ssize_t pread64(int fd, void* to, size_t size, off_t at) { return pread(fd, to, size, at); }
struct dirent* readdir64(DIR* folder) { return readdir(folder); }
int setrlimit64(int resource, const struct rlimit* limit) { return setrlimit(resource, limit); }
void* mmap64(void* at, size_t size, int protection, int flags, int fd, off_t offset) {
  return mmap(at, size, protection, flags, fd, offset);
}
