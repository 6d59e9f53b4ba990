#pragma once

#include "audio/adapter.h"
#include "group/frame_queue.h"
#include "group/group.h"

namespace pwts {

// An audio stream whose other end is a Group. Each of its channels has one of the group's planes.
class GroupStream : public Adapter {
 public:
  GroupStream(std::shared_ptr<Group> group, bool playback, std::vector<uint32_t> slots,
              uint32_t capacity)
      : Adapter(playback),
        slots(std::move(slots)),
        queue(this->slots.size(), capacity),
        group_(std::move(group)) {}

  bool accepts(const Snapshot& snapshot) const override {
    return Adapter::accepts(snapshot) &&
           (!snapshot.converter || snapshot.converter->frameBytes() == queue.ring.frameBytes);
  }
  void seat(Node* node) override;
  bool postpones(const Snapshot& snapshot) override;
  bool process(const Snapshot& snapshot, const Cycle& cycle) override;
  // An input that outputs wait for may have left the graph.
  bool attend() override;

  // For the group, on an input.
  bool isAwaited(uint32_t clockId) const;
  // The last cycle's work was never done. With `givenUp`, an input that held it up becomes late.
  void forgetCycle(bool givenUp);
  void prepareReading(uint32_t frames);

  // For the group, on an output. `elapsedFrames` is the time since the group's last work.
  void prepareWriting(double elapsedFrames);
  void wakeIfWaiting();

  const std::vector<uint32_t> slots;
  FrameQueue queue;
  // For an output: the frames by which it plays later than it could.
  std::atomic<uint32_t> delay{0};

 private:
  bool render(dsp::Converter& converter, Output& output, const Cycle& cycle) override;
  bool absorb(dsp::Converter& converter, Input& input, const Cycle& cycle) override;
  uint64_t framesDone() const override { return done_; }

  const std::shared_ptr<Group> group_;
  Node* node_ = nullptr;
  uint64_t done_ = 0;
  // An input: the group's count of the cycle in which it last had its turn.
  uint64_t lastTurn_ = 0;
  uint32_t margin_ = 0;
  // An input: how many of its turns in a row have come after the group's work.
  uint32_t turnsAfterWork_ = 0;
  bool late_ = false;
  // An output: whether it has postponed its turn, and whether it has played since the last work.
  bool waiting_ = false, played_ = false;
  uint32_t appliedDelay_ = 0;
};

}  // namespace pwts
