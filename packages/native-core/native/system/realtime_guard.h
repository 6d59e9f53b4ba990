// The kernel kills a process in which a realtime thread has run for RLIMIT_RTTIME without sleeping.
// Its warning, SIGXCPU, is no way out: it comes too late if the soft limit is the hard one, and
// common packages exit on it. So each realtime thread of ours is guarded, whoever set the limit.
#pragma once

#include <sys/resource.h>
#include <sys/types.h>

namespace pwts {

// What becomes of a thread that has run for a quarter of the limit without sleeping.
enum class Remedy {
  // It sleeps for a moment. For our own cycles, which can follow each other without a gap.
  kPause,
  // It loses its priority. For a plugin's code, which may never return.
  kDemote,
};

// Guards the calling thread, and asks the kernel for SCHED_FIFO unless the limit is too short to
// guard. Returns whether the kernel granted that.
bool claimRealtime(Remedy remedy);
// Gives the calling thread back what `claimRealtime` got, if it has been demoted since.
void regainRealtime();
// Lowers the limit to `microseconds`, and guards the thread if nothing does yet. Gives 0 or an
// error number.
int limitRealtime(pid_t thread, rlim_t microseconds);
// No signal reaches a thread during a system call, and a plugin can make a long one: it can read a
// large file, or fork. So another thread looks at those that can be demoted, for as long as there
// are any and a limit. After `needsPatrol` has said so, the caller has to run or cancel a patrol.
bool needsPatrol();
void patrol();
void cancelPatrol();
// To demote `thread`, its guard has to demote `lender` from now on. Returns false if it has none.
bool noteLender(pid_t thread, pid_t lender);
bool isRealtime(pid_t thread);

}  // namespace pwts
