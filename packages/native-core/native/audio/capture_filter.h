#pragma once

#include "cycle/node.h"
#include "dsp/insert.h"
#include "filter/network.h"

namespace pwts {

// Runs a network on a capture's samples. The network's inputs are the capture's channels, and then
// those of a side signal, which a second node of the same loop and driver records.
//
// The daemon knows of no order between the two nodes. So the capture postpones its turn until the
// side's node has had its own. A side signal that comes too late is used in the next cycle.
class CaptureFilter : public dsp::Insert {
 public:
  CaptureFilter(std::shared_ptr<filter::Network> network, uint32_t latency)
      : Insert(network->inputCount - network->outputCount),
        network_(std::move(network)),
        latency_(latency),
        side_(sideChannels, kMaxQuantum) {}

  uint32_t channels() const { return network_->outputCount; }

  // Loop thread, for the capture.
  bool postponesCapture(const Snapshot& snapshot);
  void endCaptureTurn() { sideRead_ = sideFrames_ = 0; }
  // Silences the sound that the network still holds. A reset would also lose what it has learned.
  void dropHeld() { staleFrames_ = latency_; }
  void readSide(float* const* planes, uint32_t frames) override;
  void run(float* const* planes, const float* const* side, uint32_t frames) override;

  // Loop thread, for the side's node. `converter` gives planes of floats at the graph's rate.
  void writeSide(dsp::Converter& converter, const float* const* planes, uint32_t frames);
  void releaseCapture();

  // Set by the control thread. A node that was taken away lives on until the loop's cycle ends.
  std::atomic<Node*> captureNode{nullptr}, sideNode{nullptr};

 private:
  const std::shared_ptr<filter::Network> network_;
  const uint32_t latency_;
  const dsp::Planes side_;
  uint32_t sideFrames_ = 0, sideRead_ = 0, staleFrames_ = 0;
  uint64_t cycleTime_ = 0;
  bool captureWaits_ = false;
  // A player that hangs keeps the side's node from its turns, and must not silence the capture.
  bool sideIsStuck_ = false;
};

}  // namespace pwts
