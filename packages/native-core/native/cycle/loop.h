#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "cycle/node.h"

namespace pwts {

// Every node of a loop is one of these.
struct LoopNode : Node {
  using Node::Node;
  // On a worker: the id of the script that does the node's work.
  uint32_t script = 0;
};

// Waits for nodes' turns and runs them. One thread dispatches and another controls it, and
// neither ever waits for the other.
class Loop {
 public:
  Loop();
  bool valid() const { return valid_; }

  // Dispatching thread.
  struct Wakers {
    bool node = false, sideFd = false;
  };
  Wakers dispatch(int timeoutMs);
  // Whether `dispatch` also returns for as long as this fd is readable.
  bool watchSideFd(int fd, bool watch);
  int dispatchFd() const { return epoll_.get(); }
  // Any thread: tells the control thread which one dispatches, and whether the kernel itself has
  // granted it realtime priority.
  void claim(int threadId, bool direct);

  // Dispatching thread: the script of the node that is being run.
  uint32_t script() const { return script_; }
  // The same thread, outside `dispatch`. Returns whether the script's node drives.
  bool startCycle(uint32_t script);

  // Control thread.
  // The nodes that `startCycle` can find. A node has to leave this list before it is retired.
  using Drivers = std::vector<LoopNode*>;
  void setDrivers(Drivers drivers);
  bool watch(Node& node);
  void unwatch(Node& node);
  // Has the dispatching thread call the node's `attend` soon, whether or not it takes turns.
  void nudge(Node& node);
  // Keeps `garbage` until no cycle can be using it.
  void retire(std::shared_ptr<void> garbage);
  // Readable when `collect` has work or a node wants attention.
  int noticeFd() const { return notice_.get(); }
  void collect();
  void interrupt() const { poke_.signal(); }
  // Negative until a thread has claimed the loop.
  int threadId() const { return threadId_; }
  bool direct() const { return direct_; }

 private:
  UniqueFd epoll_, poke_, notice_;
  bool valid_;
  std::atomic<int> threadId_{-1};
  std::atomic<bool> direct_{false};
  std::atomic<Node*> nudged_{nullptr};
  std::shared_ptr<Drivers> ownedDrivers_ = std::make_shared<Drivers>();
  std::atomic<const Drivers*> drivers_{ownedDrivers_.get()};
  uint32_t script_ = 0;
  bool dispatching_ = false;
  std::atomic<uint64_t> retired_{0}, confirmed_{0};
  std::deque<std::shared_ptr<void>> garbage_;
};

}  // namespace pwts
