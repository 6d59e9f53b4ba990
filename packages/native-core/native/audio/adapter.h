#pragma once

#include "cycle/node.h"
#include "dsp/converter.h"

namespace pwts {

class CaptureFilter;

// Converts between a node's ports and a stream's own format. A subclass is the stream's other end.
// A capturing node's outputs, if it has any, monitor its inputs.
class Adapter : public Processor {
 public:
  // The stream's position when the last cycle began.
  struct Timing {
    uint64_t nanoseconds, frames;
  };

  explicit Adapter(bool playback) : playback(playback) {}

  bool accepts(const Snapshot& snapshot) const override;
  void equip(Snapshot& snapshot) override;
  void seat(Node* node) override;
  bool postpones(const Snapshot& snapshot) override;
  bool process(const Snapshot& snapshot, const Cycle& cycle) override;
  // Control thread, for a capture that has its node and no snapshot yet.
  void setFilter(std::shared_ptr<CaptureFilter> filter);
  const std::shared_ptr<CaptureFilter>& filter() const { return filter_; }
  // Any thread.
  Timing timing() const;

  const bool playback;
  std::atomic<double> speed{1};

 protected:
  // The planes of a cycle that are still to be filled.
  struct Output {
    float* planes[dsp::kMaxChannels];
    uint32_t missing;

    // Converts as much as fits, and returns how many of the stream's frames that took.
    uint32_t fill(dsp::Converter& converter, const uint8_t* input, uint32_t frames);
  };

  // The planes of a cycle that are still to be converted.
  struct Input {
    const float* planes[dsp::kMaxChannels];
    uint32_t left;

    // Returns how many of the stream's frames it wrote.
    uint32_t drain(dsp::Converter& converter, uint8_t* output, uint32_t room);
  };

  // These return whether the control thread has something to attend to. What `render` leaves
  // missing is silence.
  virtual bool render(dsp::Converter& converter, Output& output, const Cycle& cycle) = 0;
  virtual bool absorb(dsp::Converter& converter, Input& input, const Cycle& cycle) = 0;
  // A cycle of about `frames` stream frames could not be captured.
  virtual bool miss(uint64_t /*frames*/) { return false; }
  // The stream's frames that have crossed the converter so far.
  virtual uint64_t framesDone() const = 0;

  // While it is not, a new volume applies at once.
  bool audible_ = false;

 private:
  bool play(const Snapshot& snapshot, const Cycle& cycle, dsp::Converter* converter);
  bool record(const Snapshot& snapshot, const Cycle& cycle, dsp::Converter* converter);
  bool processPcm(const Snapshot& snapshot, const Cycle& cycle);
  bool capture(dsp::Converter& converter, Input& input, const Cycle& cycle);
  void tune(const Snapshot& snapshot, const Cycle& cycle, dsp::Converter* converter);
  void publishTiming(const Cycle& cycle, const dsp::Converter& converter);
  const std::vector<Port>& portsOf(const Snapshot& snapshot) const {
    return playback ? snapshot.outputs : snapshot.inputs;
  }

  Node* seat_ = nullptr;
  std::shared_ptr<CaptureFilter> filter_;
  // The control thread's: that of the last snapshot, for the next to share.
  std::shared_ptr<const Scratch> scratch_;
  const dsp::Converter* tuned_ = nullptr;
  uint64_t tunedSerial_ = 0;
  double tunedSpeed_ = 1;
  uint32_t graphRate_ = 0, quantum_ = 0;
  // What is left over when a PCM port's rate gives no whole number of frames, times the graph's
  // rate.
  uint64_t frameRest_ = 0;
  // The blocks of a PCM port's buffers, as of the last cycle that had a converter.
  uint32_t pcmBlocks_ = 1;
  // Written in turns, so that a reader never has to wait for the writer.
  struct {
    std::atomic<uint64_t> nanoseconds{0}, frames{0};
  } timings_[2];
  std::atomic<uint32_t> timingCount_{0};
};

}  // namespace pwts
