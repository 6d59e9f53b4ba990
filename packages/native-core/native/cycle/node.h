#pragma once

#include "cycle/bell.h"
#include "cycle/driver.h"

namespace pwts {

class Node;

// A node's own work. It is made on the control thread and runs on the node's loop.
class Processor {
 public:
  virtual ~Processor() = default;
  // Control thread: whether it can run with these ports and this converter.
  virtual bool accepts(const Snapshot&) const { return true; }
  // Control thread: adds what it needs to run with a snapshot that is about to be published.
  virtual void equip(Snapshot&) {}
  // Control thread: tells it its node, and null just before that node is retired.
  virtual void seat(Node*) {}
  // Whether a follower's turn has to wait. The processor must then see to a `repeatWakeUp`.
  virtual bool postpones(const Snapshot&) { return false; }
  // Returns whether the control thread has something to attend to.
  virtual bool process(const Snapshot& snapshot, const Cycle& cycle) = 0;
  // For a node that drives on demand: whether it has something to send.
  virtual bool wantsCycle(const Snapshot&) const { return false; }
  // The same node: whether its last cycle sent again what nobody had taken. The next can wait.
  virtual bool isRetrying() const { return false; }
  // Between cycles, after the control thread has nudged the node. Returns the same.
  virtual bool attend() { return false; }
  // The same, in a running graph before PipeWire 1.2, which can pass a node by as it starts.
  virtual bool catchUp(const Snapshot&) { return false; }

  Bell bell;
};

// Takes a node's turns in the graph's cycles, and starts those cycles while it is the driver.
class Node {
 public:
  // What the loop calls for one of the node's fds. It returns whether to wake the control thread.
  struct Source {
    Node* node;
    bool (Node::*handle)();
  };

  // Without `driver` it only follows. A gate has one for its timer.
  Node(std::shared_ptr<Processor> processor, std::unique_ptr<Driver> driver)
      : processor_(std::move(processor)), driver_(std::move(driver)) {}

  // Control thread. The result must outlive the cycle that may be running.
  std::shared_ptr<Snapshot> publish(std::shared_ptr<Snapshot> snapshot);
  const Snapshot* snapshot() const { return owned_.get(); }
  Processor& processor() const { return *processor_; }
  // Control thread: tells the graph that the node takes its turns, or no longer does.
  void join();
  void leave();
  bool takeAttention() { return attention_ && attention_.exchange(false); }
  uint32_t xruns() const { return xruns_; }
  // Asks for one more cycle. `servedDemands` reaches the result once that is over or called off.
  uint64_t demandCycle() { return ++demands_; }
  uint64_t servedDemands() const { return served_; }
  int timerFd() const { return driver_ ? driver_->timerFd() : -1; }

  // Loop thread.
  void attend();
  // Whether the node's turn is still to come in the present cycle of this clock.
  bool awaitsTurn(uint32_t clockId) const;
  // Whether the node has joined the graph anew since its last turn.
  bool resuming() const { return rejoined_; }
  // Has the loop come back to a turn that the processor has postponed.
  void repeatWakeUp() const { current_.load()->wake->signal(); }
  // For a driver of Driver::kSelf. Returns whether it drives, and sets `news` like a Source.
  bool startCycleNow(bool& news);

  Source turn{this, &Node::onTurn}, tick{this, &Node::onTick};
  // The loop's list of nodes to attend to.
  std::atomic<bool> nudged{false};
  Node* nextNudged = nullptr;

 private:
  bool onTurn();
  bool onTick();
  void takeTurn(const Snapshot& snapshot);
  void process(const Snapshot& snapshot);
  void drive(const Snapshot& snapshot, bool timerFired);
  bool awaitsFollowers(const Snapshot& snapshot);
  bool awaitsFirstCycle(const Snapshot& snapshot, bool timerFired);
  void driveOnDemand(const Snapshot& snapshot);
  void startCycle(const Snapshot& snapshot);
  void endCycle();
  bool skippedCycles(const Clock& clock);
  void countXrun();
  bool reportNews();

  std::shared_ptr<Processor> processor_;
  std::unique_ptr<Driver> driver_;
  std::shared_ptr<Snapshot> owned_;
  std::atomic<const Snapshot*> current_{nullptr};
  std::atomic<bool> attention_{false}, joined_{false}, rejoined_{true}, restarted_{false};
  std::atomic<uint32_t> xruns_{0};
  std::atomic<uint64_t> demands_{0}, served_{0};
  bool news_ = false, inCycle_ = false, cycleDemanded_ = false, followerStuck_ = false;
  // How far a driver has got since it joined the graph.
  enum class Startup { kAwaitingFollowers, kFirstCycle, kOver } startup_ = Startup::kOver;
  uint32_t cycles_ = 0, driverId_ = 0;
  uint64_t position_ = 0, duration_ = 0, patienceEnd_ = 0, startupEnd_ = 0;
};

}  // namespace pwts
