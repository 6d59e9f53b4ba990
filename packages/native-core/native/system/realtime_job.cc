#include "system/realtime_job.h"

#include <linux/futex.h>

#include <algorithm>
#include <mutex>
#include <system_error>
#include <vector>

#include "system/fork_proof_thread.h"
#include "system/raw_syscall.h"
#include "system/realtime_guard.h"

namespace pwts {
namespace {

// Longer than RealtimeKit's 20 s, so that no rhythm of sounds makes two requests within those.
constexpr time_t kIdleSeconds = 30;

// Indexed by the role.
constexpr const char* kThreadNames[] = {"pwts-data", "pwts-lender", "pwts-guard"};

void await(sem_t& semaphore) {
  while (sem_wait(&semaphore) < 0) continue;
}

// A thread between two jobs.
class IdleThread {
 public:
  // Returns false if no thread with the job's priority is idle.
  static bool offer(std::shared_ptr<RealtimeJob> job) {
    const std::lock_guard lock(mutex_);
    // The newest one, so that those of a past burst end.
    const auto found =
        std::ranges::find(all_.rbegin(), all_.rend(), job->lends(), &IdleThread::lends_);
    if (found == all_.rend()) return false;
    IdleThread* const thread = *found;
    std::erase(all_, thread);
    thread->job_ = std::move(job);
    sem_post(&thread->offered_);
    return true;
  }

  explicit IdleThread(bool lends) : lends_(lends) {
    sem_init(&offered_, 0, 0);
    const std::lock_guard lock(mutex_);
    all_.push_back(this);
  }

  // Null if none comes in time.
  std::shared_ptr<RealtimeJob> awaitJob() {
    const timespec deadline{time(nullptr) + kIdleSeconds, 0};
    while (sem_timedwait(&offered_, &deadline) < 0 && errno == EINTR) continue;
    const std::lock_guard lock(mutex_);
    std::erase(all_, this);
    return std::move(job_);
  }

 private:
  static inline std::mutex mutex_;
  // Never destroyed: threads may still be idle while the process exits.
  static inline auto& all_ = *new std::vector<IdleThread*>;
  const bool lends_;
  sem_t offered_;
  std::shared_ptr<RealtimeJob> job_;
};

}  // namespace

RealtimeJob::RealtimeJob(Role role, const std::function<void()>& work) : role_(role), work_(work) {
  sem_init(&taken_, 0, 0);
  sem_init(&done_, 0, 0);
}

std::shared_ptr<RealtimeJob> RealtimeJob::start(const std::function<void()>& work) {
  return assign(std::make_shared<RealtimeJob>(Role::kData, work));
}

// The owner of a priority-inheriting futex runs at the priority of the thread that waits for it,
// and the kernel ends that wait when the owner ends.
std::shared_ptr<const RealtimeJob> RealtimeJob::lendPriorityTo(pid_t borrower) {
  const auto lend = [borrower] {
    if (!noteLender(borrower, rawSyscall(SYS_gettid))) return;
    uint32_t owner = borrower;
    rawSyscall(SYS_futex, &owner, FUTEX_LOCK_PI_PRIVATE);
  };
  return assign(std::make_shared<RealtimeJob>(Role::kLender, lend));
}

pid_t RealtimeJob::ensurePatrol() {
  static std::mutex mutex;
  static auto& job = *new std::shared_ptr<RealtimeJob>;
  const std::lock_guard lock(mutex);
  try {
    if (needsPatrol()) job = assign(std::make_shared<RealtimeJob>(Role::kPatrol, patrol));
  } catch (const std::system_error&) {
    cancelPatrol();
  }
  return job && job->working() ? job->threadId() : 0;
}

void RealtimeJob::join() {
  await(done_);
  if (threadEnds_) pthread_join(thread_, nullptr);
}

std::shared_ptr<RealtimeJob> RealtimeJob::assign(std::shared_ptr<RealtimeJob> job) {
  if (!IdleThread::offer(job)) startForkProofThread([job]() mutable { serve(std::move(job)); });
  await(job->taken_);
  return job;
}

void RealtimeJob::serve(std::shared_ptr<RealtimeJob> job) {
  const pid_t self = rawSyscall(SYS_gettid);
  const bool direct = claimRealtime(Remedy::kPause);
  while (job) {
    pthread_setname_np(pthread_self(), kThreadNames[static_cast<int>(job->role_)]);
    job->thread_ = pthread_self();
    job->threadId_ = self;
    job->direct_ = direct;
    sem_post(&job->taken_);
    job->work_();
    job->working_ = false;
    if (direct || !isRealtime(self)) {
      job->threadEnds_ = true;
      if (job->role_ != Role::kData) break;
      return void(sem_post(&job->done_));
    }
    IdleThread idle(job->lends());
    sem_post(&job->done_);
    job = idle.awaitJob();
  }
  pthread_detach(pthread_self());
}

}  // namespace pwts
