#pragma once

#include <pthread.h>
#include <semaphore.h>
#include <sys/types.h>

#include <atomic>
#include <functional>
#include <memory>

namespace pwts {

// Work for a fork-proof, guarded thread that has asked the kernel for realtime priority.
// RealtimeKit allows a user only 25 requests in 20 s. So a thread whose priority came from there
// outlives its job, and takes the next one if that comes soon, from whichever environment.
class RealtimeJob {
 public:
  enum class Role { kData, kLender, kPatrol };

  // Returns once a thread has taken the job. The caller has to `join`. Throws std::system_error.
  static std::shared_ptr<RealtimeJob> start(const std::function<void()>& work);
  // Until `borrower` ends, it runs at whatever priority the job's thread has or gets. Throws
  // std::system_error.
  static std::shared_ptr<const RealtimeJob> lendPriorityTo(pid_t borrower);
  // Has a thread run the guards' patrol, if that is needed. Gives the thread's id, or 0.
  static pid_t ensurePatrol();

  RealtimeJob(Role role, const std::function<void()>& work);
  RealtimeJob(const RealtimeJob&) = delete;

  // A lender has a worker's priority, which is lower than that of the other roles.
  bool lends() const { return role_ == Role::kLender; }
  pid_t threadId() const { return threadId_; }
  // Whether the kernel itself granted the priority.
  bool direct() const { return direct_; }
  bool working() const { return working_; }
  // Waits until the work has returned.
  void join();

 private:
  static std::shared_ptr<RealtimeJob> assign(std::shared_ptr<RealtimeJob> job);
  static void serve(std::shared_ptr<RealtimeJob> job);

  const Role role_;
  const std::function<void()> work_;
  sem_t taken_, done_;
  pthread_t thread_{};
  pid_t threadId_ = 0;
  bool direct_ = false, threadEnds_ = false;
  std::atomic<bool> working_{true};
};

}  // namespace pwts
