#include <ctime>

#include "filter/filter.h"
#include "system/raw_syscall.h"

namespace pwts::filter {
namespace {

constexpr int64_t kSecond = 1'000'000'000;

int64_t now() {
  timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * kSecond + time.tv_nsec;
}

// Takes up a share of each cycle, to show how a graph bears load.
struct Busy : Filter {
  explicit Busy(const Settings& settings) {
    const auto perFrame = [&](const char* key) {
      return settings[key].number(0, 1000, 0) / 100 * kSecond / settings.rate();
    };
    sleepPerFrame = perFrame("waitPercent");
    spinPerFrame = perFrame("cpuPercent");
  }

  void run(float* const*, uint32_t frames) override {
    if (const int64_t sleep = sleepPerFrame * frames; sleep > 0) {
      timespec left{sleep / kSecond, sleep % kSecond};
      while (rawSyscall(SYS_nanosleep, &left, &left) == -EINTR) continue;
    }
    const int64_t end = now() + static_cast<int64_t>(spinPerFrame * frames);
    while (now() < end) continue;
  }

  // In nanoseconds.
  double sleepPerFrame, spinPerFrame;
};

const Kind kBusy("busy", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Busy>(settings);
});

}  // namespace
}  // namespace pwts::filter
