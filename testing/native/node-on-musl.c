// The names that an official Node, which is built for glibc, needs in order to run on musl.
// It stands in for the loader of glibc, which Node asks for by name.
#include <stdlib.h>

int fcntl(int fd, int command, ...);
int pthread_atfork(void* prepare, void* parent, void* child);

int fcntl64(int fd, int command, long argument) { return fcntl(fd, command, argument); }
const char* gnu_get_libc_version(void) { return "musl"; }
int __register_atfork(void* prepare, void* parent, void* child) {
  return pthread_atfork(prepare, parent, child);
}
// Leaves thread-local objects undestroyed.
int __cxa_thread_atexit_impl(void) { return 0; }
void __cpu_indicator_init(void) {}
unsigned __cpu_model[4];
void* __libc_stack_end;

#define NEVER_CALLED(name) \
  void name(void) { abort(); }
NEVER_CALLED(__strftime_l)
NEVER_CALLED(backtrace)
NEVER_CALLED(backtrace_symbols)
NEVER_CALLED(getcontext)
NEVER_CALLED(makecontext)
NEVER_CALLED(setcontext)
