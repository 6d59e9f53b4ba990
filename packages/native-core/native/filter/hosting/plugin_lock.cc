#include "filter/hosting/plugin_lock.h"

#include <condition_variable>
#include <mutex>
#include <utility>
#include <vector>

namespace pwts::filter {
namespace {

struct State {
  std::mutex mutex;
  std::condition_variable released;
  bool held = false;
  std::vector<std::function<void()>> left;
};

// Never destroyed, as a thread of the pool may outlive the static variables.
State& state = *new State;

void finishAndRelease() {
  std::unique_lock lock(state.mutex);
  while (!state.left.empty()) {
    auto works = std::exchange(state.left, {});
    lock.unlock();
    for (const auto& work : works) work();
    works.clear();
    lock.lock();
  }
  state.held = false;
  state.released.notify_one();
}

}  // namespace

PluginLock::PluginLock() {
  std::unique_lock lock(state.mutex);
  state.released.wait(lock, [] { return !state.held; });
  state.held = true;
}

PluginLock::~PluginLock() { finishAndRelease(); }

void PluginLock::runOrLeave(std::function<void()> work) {
  {
    const std::lock_guard lock(state.mutex);
    state.left.push_back(std::move(work));
    if (std::exchange(state.held, true)) return;
  }
  finishAndRelease();
}

}  // namespace pwts::filter
