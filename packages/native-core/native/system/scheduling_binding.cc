#include <dlfcn.h>
#include <sched.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <list>
#include <mutex>

#include "system/handle.h"
#include "system/system_error.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// At RLIMIT_RTTIME the kernel kills the process. Its warning, SIGXCPU, is no way out, as common
// packages listen for that and exit. So a timer on the thread's CPU clock looks at it this many
// times within the limit, and demotes it if it has not slept since the last look.
constexpr rlim_t kLooksPerLimit = 4;
// Timers on CPU clocks fire on scheduler ticks, which can be 10 ms apart.
constexpr rlim_t kShortestLimitUs = 80'000;

struct Guard {
  pid_t thread;
  timer_t timer{};
  long sleeps = -1;
};

// Signal handlers belong to the process, so these do too. Never freed: a timer can fire in exit().
std::mutex guardsMutex;
auto& guards = *new std::list<Guard>;

void look(int, siginfo_t* signal, void*) {
  if (signal->si_code != SI_TIMER) return;
  const int savedErrno = errno;
  Guard& guard = *static_cast<Guard*>(signal->si_value.sival_ptr);
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  if (usage.ru_nvcsw == guard.sleeps) {
    const sched_param ordinary{};
    syscall(SYS_sched_setscheduler, 0, SCHED_OTHER | SCHED_RESET_ON_FORK, &ordinary);
  }
  guard.sleeps = usage.ru_nvcsw;
  errno = savedErrno;
}

// Takes a realtime signal that nobody handles. Without one, gives -1, which timer_create refuses.
int claimSignal() {
  // Node unloads an addon with the last worker that uses it, which would strand the handler.
  Dl_info self;
  if (!dladdr(reinterpret_cast<void*>(look), &self)) return -1;
  if (!dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE)) return -1;
  for (int number = SIGRTMAX; number >= SIGRTMIN; number--) {
    struct sigaction action{};
    if (sigaction(number, nullptr, &action) < 0 || action.sa_handler != SIG_DFL) continue;
    action.sa_sigaction = look;
    action.sa_flags = SA_SIGINFO | SA_RESTART;
    if (sigaction(number, &action, nullptr) == 0) return number;
  }
  return -1;
}

// The kernel's encoding of a thread's CPU clock; libc offers it only for a pthread_t.
clockid_t cpuClockOf(pid_t thread) { return ~thread * 8 + 6; }

void forgetEndedThreads() {
  guards.remove_if([](const Guard& guard) {
    return syscall(SYS_tgkill, getpid(), guard.thread, 0) < 0 && timer_delete(guard.timer) == 0;
  });
}

void startGuard(Napi::Env env, pid_t thread, rlim_t periodUs) {
  static const int signalNumber = claimSignal();
  const std::lock_guard lock(guardsMutex);
  forgetEndedThreads();
  Guard& guard = guards.emplace_back(thread);
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = signalNumber;
  event.sigev_value.sival_ptr = &guard;
  event._sigev_un._tid = thread;
  if (timer_create(cpuClockOf(thread), &event, &guard.timer) < 0) {
    const auto error = systemError(env, "timer_create");
    guards.pop_back();
    throw error;
  }
  const timespec period{static_cast<time_t>(periodUs / 1'000'000),
                        static_cast<long>(periodUs % 1'000'000 * 1000)};
  const itimerspec schedule{period, period};
  if (timer_settime(guard.timer, 0, &schedule, nullptr) < 0) {
    throw systemError(env, "timer_settime");
  }
}

void limitRealtime(Info info) {
  const pid_t thread = toUint32(info[0], "threadId");
  const rlim_t most = toUint32(info[1], "microseconds");
  rlimit limit{};
  getrlimit(RLIMIT_RTTIME, &limit);
  limit = {std::min(limit.rlim_cur, most), std::min(limit.rlim_max, most)};
  // Thread ids have at most 22 bits.
  if (thread <= 0 || thread >= 1 << 22 || limit.rlim_cur < kShortestLimitUs) {
    throw systemError(info.Env(), "setrlimit", EINVAL);
  }
  startGuard(info.Env(), thread, limit.rlim_cur / kLooksPerLimit);
  if (setrlimit(RLIMIT_RTTIME, &limit) < 0) throw systemError(info.Env(), "setrlimit");
}

}  // namespace

void registerScheduling(Napi::Env env, Napi::Object exports) {
  exports.Set("limitRealtime", Napi::Function::New(env, limitRealtime));
}

}  // namespace pwts
