#pragma once

#include <functional>

namespace pwts::filter {

// Held while a plugin is loaded, made or freed. Plugins and the libraries that they share, such as
// FFTW's planner, expect a host to do those things one at a time.
class PluginLock {
 public:
  PluginLock();
  PluginLock(const PluginLock&) = delete;
  ~PluginLock();

  // Runs `work` under the lock, without waiting: if the lock is held, its holder does the work.
  static void runOrLeave(std::function<void()> work);
};

}  // namespace pwts::filter
