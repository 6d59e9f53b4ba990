#include "system/realtime_guard.h"

#include <fcntl.h>
#include <sched.h>
#include <signal.h>

#include <algorithm>
#include <atomic>
#include <charconv>
#include <list>
#include <mutex>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include "system/raw_syscall.h"

namespace pwts {
namespace {

// What PipeWire gives its clients' data threads: just below the daemon's own.
constexpr int kClientPriority = 83, kPatrolPriority = kClientPriority + 1;
// The kernel counts the limit in scheduler ticks, and timers on CPU clocks fire on those too.
constexpr rlim_t kShortestLimitTicks = 8;
constexpr rlim_t kPauseUs = 200, kLongestPatrolGapUs = 50'000;

rlim_t toMicroseconds(timespec time) {
  return time.tv_sec * rlim_t{1'000'000} + time.tv_nsec / 1000;
}
timespec toTimespec(rlim_t us) {
  return {static_cast<time_t>(us / 1'000'000), static_cast<long>(us % 1'000'000 * 1000)};
}

const rlim_t kTickUs = [] {
  timespec tick{0, 10'000'000};
  clock_getres(CLOCK_MONOTONIC_COARSE, &tick);
  return std::clamp<rlim_t>(toMicroseconds(tick), 1000, 10'000);
}();

// The soft limit, as SIGXCPU ends a process too.
rlim_t limitUs() {
  rlimit limit{};
  getrlimit(RLIMIT_RTTIME, &limit);
  return limit.rlim_cur;
}

bool canGuard(rlim_t limit) { return limit >= kShortestLimitTicks * kTickUs; }

// musl has the scheduling functions only as stubs.
bool schedule(pid_t thread, int policy, int priority) {
  const sched_param param{.sched_priority = priority};
  return rawSyscall(SYS_sched_setscheduler, thread, policy | SCHED_RESET_ON_FORK, &param) == 0;
}

// Settles for the most that is allowed. Gives the priority that it got, or 0.
int scheduleFifo(int priority) {
  if (schedule(0, SCHED_FIFO, priority)) return priority;
  rlimit limit{};
  getrlimit(RLIMIT_RTPRIO, &limit);
  const int allowed = std::min<rlim_t>(limit.rlim_cur, priority);
  return schedule(0, SCHED_FIFO, allowed) ? allowed : 0;
}

// A thread with the patrol's priority could keep the patrol off the only core.
bool takePriority(Remedy remedy) {
  if (remedy == Remedy::kPause || limitUs() == RLIM_INFINITY)
    return scheduleFifo(kClientPriority) > 0;
  const int patrols = scheduleFifo(kPatrolPriority);
  if (patrols > 1) schedule(0, SCHED_FIFO, patrols - 1);
  return patrols > 0;
}

void sleepFor(rlim_t us) {
  const timespec length = toTimespec(us);
  rawSyscall(SYS_nanosleep, &length);
}

long ownSleeps() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return usage.ru_nvcsw;
}

// Restarts the kernel's count. A sleep that is over before the thread has left its core does not.
void takeBreak() {
  const long before = ownSleeps();
  for (int tries = 0; tries < 8 && ownSleeps() == before; tries++) sleepFor(kPauseUs);
}

// The kernel's encoding of a thread's CPU clock; libc offers it only for a pthread_t.
clockid_t cpuClockOf(pid_t thread) { return ~thread * 8 + 6; }

// 0 once the thread has ended.
rlim_t cpuTimeOf(pid_t thread) {
  timespec time{};
  rawSyscall(SYS_clock_gettime, cpuClockOf(thread), &time);
  return toMicroseconds(time);
}

// Follows how long a thread has run without sleeping, as far as looks at it can tell.
class Stint {
 public:
  bool isTooLong(long sleeps, rlim_t cpuTime, rlim_t limit) {
    if (std::exchange(sleeps_, sleeps) != sleeps) start_ = cpuTime;
    return cpuTime - start_ >= limit / 4;
  }

 private:
  long sleeps_ = -1;
  rlim_t start_ = 0;
};

struct Guard {
  Guard(pid_t thread, Remedy remedy)
      : thread(thread),
        remedy(remedy),
        statusPath("/proc/self/task/" + std::to_string(thread) + "/status") {}

  void demote() {
    schedule(thread, SCHED_OTHER, 0);
    if (lender > 0) schedule(lender, SCHED_OTHER, 0);
    demoted = true;
  }

  const pid_t thread;
  const Remedy remedy;
  const std::string statusPath;
  timer_t timer{};
  std::atomic<pid_t> lender{0};
  std::atomic<bool> demoted{false};
  Stint seenByItself, seenByPatrol;
  rlim_t patrolledAt = 0;
};

// Signal handlers belong to the process, so these do too. Never freed: a timer can fire in exit().
struct Guards {
  std::mutex mutex;
  std::list<Guard> list;
  bool patrolled = false;
}& guards = *new Guards;

// Null unless the kernel has granted this thread its priority, and so will grant it again.
thread_local Guard* regainable = nullptr;

// A timer on its CPU clock makes a thread look at itself, which works even if it hogs the only
// core.
void look(int, siginfo_t* signal, void*) {
  const rlim_t limit = limitUs();
  if (signal->si_code != SI_TIMER || limit == RLIM_INFINITY) return;
  Guard& guard = *static_cast<Guard*>(signal->si_value.sival_ptr);
  if (!guard.seenByItself.isTooLong(ownSleeps(), cpuTimeOf(guard.thread), limit)) return;
  guard.remedy == Remedy::kPause ? takeBreak() : guard.demote();
}

// Takes a realtime signal that nobody handles. Without one, gives -1, which timer_create refuses.
int lookSignal() {
  static const int claimed = [] {
    for (int number = SIGRTMAX; number >= SIGRTMIN; number--) {
      struct sigaction action{};
      if (sigaction(number, nullptr, &action) < 0 || action.sa_handler != SIG_DFL) continue;
      action.sa_sigaction = look;
      action.sa_flags = SA_SIGINFO | SA_RESTART;
      if (sigaction(number, &action, nullptr) == 0) return number;
    }
    return -1;
  }();
  return claimed;
}

// Negative if /proc does not tell.
long sleepsOf(const Guard& guard) {
  const long fd = rawSyscall(SYS_openat, AT_FDCWD, guard.statusPath.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return -1;
  char text[16 << 10];
  const std::string_view status(text, std::max(rawSyscall(SYS_read, fd, text, sizeof text), 0L));
  rawSyscall(SYS_close, fd);
  constexpr std::string_view kField = "\nvoluntary_ctxt_switches:\t";
  long sleeps = -1;
  if (const size_t at = status.find(kField); at != status.npos)
    std::from_chars(text + at + kField.size(), text + status.size(), sleeps);
  return sleeps;
}

// Returns whether any thread needs the patrol.
bool patrolOnce(rlim_t limit) {
  const std::lock_guard lock(guards.mutex);
  bool needed = false;
  for (Guard& guard : guards.list) {
    if (guard.remedy != Remedy::kDemote || limit == RLIM_INFINITY) continue;
    const rlim_t cpuTime = cpuTimeOf(guard.thread);
    needed |= cpuTime > 0;
    if (cpuTime < guard.patrolledAt + limit / 16) continue;
    guard.patrolledAt = cpuTime;
    const long sleeps = sleepsOf(guard);
    if (sleeps >= 0 && guard.seenByPatrol.isTooLong(sleeps, cpuTime, limit)) guard.demote();
  }
  return guards.patrolled = needed;
}

// These need the mutex.

Guard* guardOf(pid_t thread) {
  const auto found = std::ranges::find(guards.list, thread, &Guard::thread);
  return found == guards.list.end() ? nullptr : &*found;
}

// `reused` is the id of a new thread, which an ended one may have had.
void forgetEndedThreads(pid_t reused = 0) {
  guards.list.remove_if([&](const Guard& guard) {
    const bool ended = guard.thread == reused || rawSyscall(SYS_tgkill, getpid(), guard.thread) < 0;
    return ended && timer_delete(guard.timer) == 0;
  });
}

Guard& startGuard(pid_t thread, Remedy remedy) {
  Guard& guard = guards.list.emplace_back(thread, remedy);
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = lookSignal();
  event.sigev_value.sival_ptr = &guard;
  event._sigev_un._tid = thread;
  if (timer_create(cpuClockOf(thread), &event, &guard.timer) < 0) {
    const int error = errno;
    guards.list.pop_back();
    throw std::system_error(error, std::generic_category());
  }
  const timespec period = toTimespec(kTickUs);
  const itimerspec schedule{period, period};
  timer_settime(guard.timer, 0, &schedule, nullptr);
  return guard;
}

}  // namespace

bool claimRealtime(Remedy remedy) {
  // Under a limit of 0, the guard's timer alone would make the kernel kill the process.
  if (!canGuard(limitUs())) return false;
  const pid_t self = rawSyscall(SYS_gettid);
  Guard* guard = nullptr;
  try {
    const std::lock_guard lock(guards.mutex);
    forgetEndedThreads(self);
    guard = &startGuard(self, remedy);
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, lookSignal());
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  } catch (const std::system_error&) {
    if (limitUs() != RLIM_INFINITY) return false;
  }
  if (!takePriority(remedy)) return false;
  regainable = guard;
  return true;
}

void regainRealtime() {
  if (!regainable || !regainable->demoted) return;
  regainable->demoted = false;
  // The kernel's count goes on from where it stood at the demotion.
  if (canGuard(limitUs()) && takePriority(regainable->remedy)) takeBreak();
}

int limitRealtime(pid_t thread, rlim_t microseconds) {
  rlimit limit{};
  getrlimit(RLIMIT_RTTIME, &limit);
  limit = {std::min(limit.rlim_cur, microseconds), std::min(limit.rlim_max, microseconds)};
  // Thread ids have at most 22 bits.
  if (thread <= 0 || thread >= 1 << 22 || !canGuard(limit.rlim_cur)) return EINVAL;
  try {
    const std::lock_guard lock(guards.mutex);
    forgetEndedThreads();
    if (!guardOf(thread)) startGuard(thread, Remedy::kDemote);
    if (setrlimit(RLIMIT_RTTIME, &limit) < 0) return errno;
    return 0;
  } catch (const std::system_error& error) {
    return error.code().value();
  }
}

bool needsPatrol() {
  const std::lock_guard lock(guards.mutex);
  const rlim_t limit = limitUs();
  return limit != RLIM_INFINITY && canGuard(limit) && !std::exchange(guards.patrolled, true);
}

void patrol() {
  scheduleFifo(kPatrolPriority);
  for (rlim_t limit; patrolOnce(limit = limitUs());)
    sleepFor(std::clamp(limit / 8, kTickUs, kLongestPatrolGapUs));
}

void cancelPatrol() {
  const std::lock_guard lock(guards.mutex);
  guards.patrolled = false;
}

bool noteLender(pid_t thread, pid_t lender) {
  const std::lock_guard lock(guards.mutex);
  Guard* const guard = guardOf(thread);
  if (guard) guard->lender = lender;
  return guard;
}

bool isRealtime(pid_t thread) {
  const long policy = rawSyscall(SYS_sched_getscheduler, thread) & ~SCHED_RESET_ON_FORK;
  return policy == SCHED_FIFO || policy == SCHED_RR;
}

}  // namespace pwts
