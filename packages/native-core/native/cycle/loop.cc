#include "cycle/loop.h"

#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <utility>

#include "system/raw_syscall.h"

namespace pwts {
namespace {

// Edge-triggered: each write to an eventfd wakes the loop, which then need not read it.
bool addToEpoll(int epoll, int fd, void* data) {
  epoll_event event{.events = EPOLLIN | EPOLLET, .data = {.ptr = data}};
  return epoll_ctl(epoll, EPOLL_CTL_ADD, fd, &event) == 0;
}

int awaitEvents(int epoll, epoll_event* events, int most, int timeoutMs) {
#ifdef __SANITIZE_THREAD__
  // The sanitizer knows only of libc's call that it comes after epoll_ctl.
  return epoll_wait(epoll, events, most, timeoutMs);
#else
  return rawSyscall(SYS_epoll_pwait, epoll, events, most, timeoutMs);
#endif
}

}  // namespace

Loop::Loop()
    : epoll_(epoll_create1(EPOLL_CLOEXEC)),
      poke_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      notice_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      valid_(notice_.get() >= 0 && addToEpoll(epoll_.get(), poke_.get(), nullptr)) {}

void Loop::claim(int threadId, bool direct) {
  direct_ = direct;
  threadId_ = threadId;
  notice_.signal();
}

bool Loop::watchSideFd(int fd, bool watch) {
  epoll_event event{.events = EPOLLIN, .data = {.ptr = this}};
  return epoll_ctl(epoll_.get(), watch ? EPOLL_CTL_ADD : EPOLL_CTL_DEL, fd, &event) == 0;
}

Loop::Wakers Loop::dispatch(int timeoutMs) {
  epoll_event events[32];
  const int count = awaitEvents(epoll_.get(), events, std::size(events), timeoutMs);
  Wakers wakers;
  bool poked = false, notify = false;
  dispatching_ = true;
  for (int i = 0; i < count; i++) {
    if (events[i].data.ptr == this) {
      wakers.sideFd = true;
    } else if (auto* source = static_cast<Node::Source*>(events[i].data.ptr)) {
      wakers.node = true;
      script_ = static_cast<LoopNode*>(source->node)->script;
      notify |= (source->node->*source->handle)();
    } else {
      poked = true;
    }
  }
  if (poked) {
    const uint64_t retired = retired_;
    for (Node* node = nudged_.exchange(nullptr); node;) {
      Node* const next = node->nextNudged;
      node->nudged = false;
      script_ = static_cast<LoopNode*>(node)->script;
      node->attend();
      node = next;
    }
    // Here, between two batches, this thread holds no node and no snapshot.
    confirmed_ = retired;
  }
  dispatching_ = false;
  if (poked || notify) notice_.signal();
  return wakers;
}

bool Loop::startCycle(uint32_t script) {
  const Drivers& drivers = *drivers_;
  const auto found = std::ranges::find(drivers, script, &LoopNode::script);
  if (found == drivers.end() || dispatching_) return false;
  script_ = script;
  bool news = false;
  dispatching_ = true;
  const bool driving = (*found)->startCycleNow(news);
  dispatching_ = false;
  if (news) notice_.signal();
  return driving;
}

void Loop::setDrivers(Drivers drivers) {
  auto next = std::make_shared<Drivers>(std::move(drivers));
  drivers_ = next.get();
  retire(std::exchange(ownedDrivers_, std::move(next)));
}

bool Loop::watch(Node& node) {
  if (!addToEpoll(epoll_.get(), node.snapshot()->wake->get(), &node.turn)) return false;
  const auto& guest = node.snapshot()->guest;
  if (guest && !addToEpoll(epoll_.get(), guest->standIn.wake->get(), &node.tick)) return false;
  return node.timerFd() < 0 || addToEpoll(epoll_.get(), node.timerFd(), &node.tick);
}

void Loop::unwatch(Node& node) {
  epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, node.snapshot()->wake->get(), nullptr);
  if (const auto& guest = node.snapshot()->guest)
    epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, guest->standIn.wake->get(), nullptr);
  if (node.timerFd() >= 0) epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, node.timerFd(), nullptr);
}

void Loop::nudge(Node& node) {
  if (node.nudged.exchange(true)) return;
  node.nextNudged = nudged_;
  while (!nudged_.compare_exchange_weak(node.nextNudged, &node)) continue;
  poke_.signal();
}

void Loop::retire(std::shared_ptr<void> garbage) {
  garbage_.push_back(std::move(garbage));
  retired_++;
  poke_.signal();
}

void Loop::collect() {
  notice_.takeCount();
  const uint64_t unconfirmed = retired_ - confirmed_;
  while (garbage_.size() > unconfirmed) garbage_.pop_front();
}

}  // namespace pwts
