#pragma once

#include <napi.h>

#include <algorithm>

#include "cycle/shared_layout.h"
#include "script/rhythm.h"

namespace pwts {

// V8 optimises a new `process` on another thread, and installs the result whenever JavaScript runs
// next, which takes longer than a whole cycle of a simple plugin. So during a plugin's first
// second, an empty function runs shortly before each cycle.
class EarlyCall {
 public:
  explicit EarlyCall(Napi::Env env)
      : empty_(Napi::Persistent(env.RunScript("() => {}").As<Napi::Function>())) {}

  void start() { end_ = monotonicNanoseconds() + kSecondNs; }

  void afterCycle(const Rhythm& rhythm) {
    due_ = rhythm.next() < end_ ? rhythm.next() - rhythm.period() / 8 : 0;
  }

  // The whole milliseconds until the call, or 0 if none is to come.
  int delayMs() const {
    if (due_ == 0) return 0;
    return std::max<int64_t>(due_ - monotonicNanoseconds(), 0) / 1'000'000;
  }

  void make() {
    due_ = 0;
    napi_call_function(empty_.Env(), empty_.Value(), empty_.Value(), 0, nullptr, nullptr);
  }

 private:
  static constexpr uint64_t kSecondNs = 1'000'000'000;

  Napi::FunctionReference empty_;
  uint64_t end_ = 0, due_ = 0;
};

}  // namespace pwts
