// Hammers what the control thread and the data thread share, for ThreadSanitizer: a ring each way,
// and the swap of snapshots and nodes. The argument is the number of swaps.
#include <sys/eventfd.h>

#include <cstdio>
#include <cstdlib>
#include <thread>

#include "cycle/loop.h"
#include "cycle/ring.h"

using namespace pwts;

namespace {

void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "Failed: %s\n", what);
  std::abort();
}

// Copies one ring into the other, and reads all of its snapshot.
struct Echo : Processor {
  Ring down{sizeof(uint32_t), 61}, up{sizeof(uint32_t), 37};
  std::atomic<uint64_t> cycles{0};

  bool process(const Snapshot& snapshot, const Cycle&) override {
    for (const float gain : snapshot.gains)
      require(gain == snapshot.serial % 1000, "a snapshot is whole");
    const Ring::Run from = down.readable(), to = up.writable();
    const uint32_t frames = std::min(from.frames, to.frames);
    std::memcpy(to.data, from.data, frames * sizeof(uint32_t));
    down.consume(frames);
    up.produce(frames);
    cycles.fetch_add(1, std::memory_order_relaxed);
    return true;
  }
};

}  // namespace

int main(int, char** arguments) {
  const uint64_t swaps = std::atoll(arguments[1]);
  static Activation activation;
  activation.position.clock.duration = 64;
  activation.position.clock.rateDenom = 48000;
  const auto wake = std::make_shared<UniqueFd>(eventfd(0, EFD_NONBLOCK));
  const auto echo = std::make_shared<Echo>();

  Loop loop;
  std::atomic<bool> stopping{false};
  std::thread data([&] {
    while (!stopping) loop.dispatch(-1);
  });
  std::thread driver([&] {
    while (!stopping) {
      activation.status = Activation::kTriggered;
      wake->signal();
      std::this_thread::yield();
    }
  });

  std::shared_ptr<Node> node;
  uint32_t sent = 0, received = 0;
  for (uint64_t serial = 0; serial < swaps || received < swaps; serial++) {
    const bool fresh = serial % 100 == 0;
    if (fresh && node) {
      loop.unwatch(*node);
      node->leave();
      loop.retire(std::move(node));
    }
    if (fresh) node = std::make_shared<Node>(echo, nullptr);

    auto snapshot = std::make_shared<Snapshot>();
    snapshot->serial = serial;
    snapshot->activation = &activation;
    snapshot->position = &activation.position;
    snapshot->wake = wake;
    snapshot->gains.assign(64, serial % 1000);
    if (auto old = node->publish(std::move(snapshot))) loop.retire(std::move(old));
    if (fresh) {
      node->join();
      require(loop.watch(*node), "the node is watched");
    }
    loop.nudge(*node);
    loop.collect();
    node->takeAttention();

    for (; echo->down.room() > 0; sent++) {
      echo->down.put(echo->down.written(), &sent, 1);
      echo->down.produce(1);
    }
    for (uint32_t value; echo->up.queued() > 0; received++) {
      echo->up.get(echo->up.consumed(), &value, 1);
      echo->up.consume(1);
      require(value == received, "frames arrive in order");
    }
    if (serial % 8 == 0) std::this_thread::yield();
  }

  stopping = true;
  loop.interrupt();
  data.join();
  driver.join();
  std::printf("%lu cycles\n", echo->cycles.load());
}
