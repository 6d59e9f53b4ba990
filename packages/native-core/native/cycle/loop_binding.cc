#include <system_error>
#include <unordered_map>
#include <utility>

#include "cycle/loop.h"
#include "cycle/snapshot_binding.h"
#include "system/fd_watcher.h"
#include "system/handle.h"
#include "system/handover.h"
#include "system/loop_timer.h"
#include "system/realtime_guard.h"
#include "system/realtime_job.h"
#include "system/system_error.h"

namespace pwts {
namespace {

using Info = const Napi::CallbackInfo&;

// How long after a ring a node that puts rings off has its reader called anyway.
constexpr uint64_t kLongestQuietMs = 50;

// The control side of a loop, which either a thread of its own or a worker dispatches.
class LoopControl : public Napi::ObjectWrap<LoopControl> {
 public:
  // (ownThread, onAttention(nodeId), onClaimed(threadId, direct))
  explicit LoopControl(Info info)
      : ObjectWrap(info),
        context_(info.Env(), "pipewire-ts:loop"),
        onAttention_(Napi::Persistent(info[1].As<Napi::Function>())),
        onClaimed_(Napi::Persistent(info[2].As<Napi::Function>())) {
    if (!loop_->valid()) throw systemError(info.Env(), "epoll_create");
    watcher_ = FdWatcher::start(
        info.Env(), loop_->noticeFd(), [this] { attend(); }, [this] { shutDown(); });
    quietTimer_ = LoopTimer::create(info.Env(), [this] { answerBells(Value()); });
    Ref();
    if (!info[0].ToBoolean()) {
      ticket_ = Handover<Loop>::offer(loop_);
      return;
    }
    try {
      job_ = RealtimeJob::start([this] {
        while (!stopping_) loop_->dispatch(-1);
      });
      loop_->claim(job_->threadId(), job_->direct());
    } catch (const std::system_error& error) {
      watcher_->close();
      throw systemError(info.Env(), "pthread_create", error.code().value());
    }
  }

  ~LoopControl() override {
    if (watcher_) watcher_->close();
  }

  static Napi::Function define(Napi::Env env) {
    return DefineClass(
        env, "Loop",
        {InstanceMethod<&LoopControl::add>("add"), InstanceMethod<&LoopControl::publish>("publish"),
         InstanceMethod<&LoopControl::start>("start"), InstanceMethod<&LoopControl::stop>("stop"),
         InstanceMethod<&LoopControl::remove>("remove"),
         InstanceMethod<&LoopControl::status>("status"),
         InstanceMethod<&LoopControl::onBell>("onBell"),
         InstanceMethod<&LoopControl::nudge>("nudge"),
         InstanceMethod<&LoopControl::demand>("demand"),
         InstanceMethod<&LoopControl::realtime>("realtime"),
         InstanceMethod<&LoopControl::borrowPriority>("borrowPriority"),
         InstanceMethod<&LoopControl::ticket>("ticket"),
         InstanceMethod<&LoopControl::close>("close")});
  }

 private:
  struct Entry {
    std::shared_ptr<LoopNode> node;
    bool started = false;
    Napi::FunctionReference onBell;
    // While the node may put rings off: when its reader is called without one.
    uint64_t quietUntil = 0;
  };

  Entry& entryOf(Info info) {
    const auto found = nodes_.find(toUint32(info[0], "node"));
    if (found == nodes_.end()) throw Napi::Error::New(info.Env(), "The node is closed");
    return found->second;
  }

  // (processor, mode?, script?): a node without a Driver::Mode cannot drive.
  Napi::Value add(Info info) {
    if (!watcher_) throw Napi::Error::New(info.Env(), "The loop is closed");
    std::unique_ptr<Driver> driver;
    if (!info[1].IsUndefined()) {
      driver = std::make_unique<Driver>(static_cast<Driver::Mode>(toUint32(info[1], "mode")));
      if (driver->timerFd() < 0) throw systemError(info.Env(), "timerfd_create");
    }
    auto node = std::make_shared<LoopNode>(Handle::unwrap<Processor>(info[0]), std::move(driver));
    node->processor().seat(node.get());
    node->script = info[2].IsUndefined() ? 0 : toUint32(info[2], "script");
    nodes_[++lastId_].node = node;
    listDrivers(*node);
    return Napi::Number::New(info.Env(), lastId_);
  }

  // Call it when `changed` has come or gone.
  void listDrivers(const Node& changed) {
    if (!ticket_ || changed.timerFd() < 0) return;
    Loop::Drivers drivers;
    for (const auto& [id, entry] : nodes_) {
      if (entry.node && entry.node->timerFd() >= 0) drivers.push_back(entry.node.get());
    }
    loop_->setDrivers(std::move(drivers));
  }

  void publish(Info info) {
    auto snapshot = snapshotFrom(info[1]);
    Entry& entry = entryOf(info);
    if (!entry.node->processor().accepts(*snapshot)) {
      throw Napi::RangeError::New(info.Env(), "The ports do not fit the node's processor");
    }
    if (entry.started && snapshot->wake != entry.node->snapshot()->wake) {
      throw Napi::Error::New(info.Env(), "A running node cannot change its eventfd");
    }
    if (auto old = entry.node->publish(std::move(snapshot))) loop_->retire(std::move(old));
  }

  void start(Info info) {
    Entry& entry = entryOf(info);
    if (!entry.node->snapshot()) throw Napi::Error::New(info.Env(), "The node has no snapshot");
    if (!std::exchange(entry.started, true)) {
      entry.node->join();
      if (!loop_->watch(*entry.node)) throw systemError(info.Env(), "epoll_ctl");
    }
    // The latest snapshot may have made it the driver.
    if (entry.node->timerFd() >= 0) loop_->nudge(*entry.node);
  }

  void onBell(Info info) {
    if (!info[1].IsFunction()) throw Napi::TypeError::New(info.Env(), "Expected a function");
    entryOf(info).onBell = Napi::Persistent(info[1].As<Napi::Function>());
  }

  void nudge(Info info) { loop_->nudge(*entryOf(info).node); }

  Napi::Value demand(Info info) {
    Node& node = *entryOf(info).node;
    const uint64_t number = node.demandCycle();
    loop_->nudge(node);
    return Napi::Number::New(Env(), number);
  }

  void halt(Entry& entry) {
    if (!std::exchange(entry.started, false)) return;
    loop_->unwatch(*entry.node);
    entry.node->leave();
  }

  void stop(Info info) { halt(entryOf(info)); }

  void dismiss(Entry& entry) {
    halt(entry);
    entry.node->processor().seat(nullptr);
    auto node = std::move(entry.node);
    listDrivers(*node);
    loop_->retire(std::move(node));
  }

  void remove(Info info) {
    dismiss(entryOf(info));
    nodes_.erase(toUint32(info[0], "node"));
  }

  void status(Info info) {
    const Node& node = *entryOf(info).node;
    fillNumbers(info[1], {node.xruns(), node.servedDemands()});
  }

  Napi::Value realtime(Info) {
    const bool own = loop_ && loop_->threadId() > 0 && isRealtime(loop_->threadId());
    const bool borrowed = loop_ && lender_ && lender_->working() && isRealtime(lender_->threadId());
    return Napi::Boolean::New(Env(), own || borrowed);
  }

  Napi::Value borrowPriority(Info) {
    if (!loop_ || loop_->threadId() < 0) return Env().Undefined();
    try {
      if (!lender_) lender_ = RealtimeJob::lendPriorityTo(loop_->threadId());
    } catch (const std::system_error&) {
      return Env().Undefined();
    }
    return Napi::Number::New(Env(), lender_->threadId());
  }

  Napi::Value ticket(Info) { return Napi::Number::New(Env(), ticket_); }

  void close(Info) {
    if (!watcher_) return;
    watcher_->close();
    onAttention_.Reset();
    onClaimed_.Reset();
    Unref();
  }

  void attend() {
    loop_->collect();
    std::vector<uint32_t> ids;
    for (auto& [id, entry] : nodes_) {
      if (entry.node->takeAttention()) ids.push_back(id);
    }
    const Napi::Object self = Value();
    if (!claimed_ && loop_->threadId() >= 0) {
      claimed_ = true;
      callBack(onClaimed_, context_, self,
               {Napi::Number::New(Env(), loop_->threadId()),
                Napi::Boolean::New(Env(), loop_->direct())});
    }
    // Data first, so that an output's drain does not end before a reader here has had the data.
    if (watcher_) answerBells(self);
    for (const uint32_t id : ids) {
      if (watcher_) callBack(onAttention_, context_, self, {Napi::Number::New(Env(), id)});
    }
  }

  // A listener may add and remove nodes, or close the loop.
  void answerBells(napi_value self) {
    uint64_t soonest = UINT64_MAX;
    due_.clear();
    for (auto& [id, entry] : nodes_) {
      if (isDue(entry)) due_.push_back(id);
      if (entry.quietUntil > 0) soonest = std::min(soonest, entry.quietUntil);
    }
    if (soonest < UINT64_MAX) quietTimer_->fireAt(soonest);
    for (size_t i = 0; i < due_.size(); i++) {
      const auto found = nodes_.find(due_[i]);
      if (found == nodes_.end() || found->second.onBell.IsEmpty()) continue;
      callBack(found->second.onBell, context_, self, {});
    }
  }

  bool isDue(Entry& entry) {
    Bell& bell = entry.node->processor().bell;
    const bool rung = bell.answer();
    if (!rung && (entry.quietUntil == 0 || quietTimer_->now() < entry.quietUntil)) return false;
    const bool timed = rung && quietTimer_ && bell.wantsTimer();
    entry.quietUntil = timed ? quietTimer_->now() + kLongestQuietMs : 0;
    bell.setTimed(timed);
    return true;
  }

  void shutDown() {
    watcher_ = nullptr;
    stopping_ = true;
    if (quietTimer_) quietTimer_->close();
    // A worker may be in mid-cycle; it holds the loop, and so these nodes, until it ends.
    for (auto& [id, entry] : nodes_) dismiss(entry);
    nodes_.clear();
    loop_->interrupt();
    if (job_) job_->join();
    Handover<Loop>::take(ticket_);
    loop_.reset();
  }

  std::shared_ptr<Loop> loop_ = std::make_shared<Loop>();
  Napi::AsyncContext context_;
  Napi::FunctionReference onAttention_, onClaimed_;
  bool claimed_ = false;
  FdWatcher* watcher_ = nullptr;
  LoopTimer* quietTimer_ = nullptr;
  std::vector<uint32_t> due_;
  std::shared_ptr<RealtimeJob> job_;
  std::shared_ptr<const RealtimeJob> lender_;
  std::atomic<bool> stopping_{false};
  std::unordered_map<uint32_t, Entry> nodes_;
  uint32_t lastId_ = 0, ticket_ = 0;
};

// For a node that only keeps the clock.
Napi::Value createIdleProcessor(Info info) {
  struct Idle : Processor {
    bool process(const Snapshot&, const Cycle&) override { return false; }
  };
  return Handle::wrap<Processor>(info.Env(), std::make_shared<Idle>());
}

}  // namespace

void registerLoop(Napi::Env env, Napi::Object exports) {
  exports["createIdleProcessor"] = Napi::Function::New<createIdleProcessor>(env);
  exports["Loop"] = LoopControl::define(env);
}

}  // namespace pwts
