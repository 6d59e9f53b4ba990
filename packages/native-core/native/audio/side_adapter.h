#pragma once

#include "audio/adapter.h"
#include "audio/capture_filter.h"

namespace pwts {

// Records the side signal of a CaptureFilter.
class SideAdapter : public Adapter {
 public:
  explicit SideAdapter(std::shared_ptr<CaptureFilter> filter)
      : Adapter(false), fed_(std::move(filter)) {}

  bool accepts(const Snapshot& snapshot) const override {
    const dsp::Converter* converter = snapshot.converter.get();
    return Adapter::accepts(snapshot) &&
           (!converter || (converter->config.streamChannels == fed_->sideChannels &&
                           converter->frameBytes() == fed_->sideChannels * sizeof(float)));
  }
  void seat(Node* node) override { fed_->sideNode = node; }
  bool process(const Snapshot& snapshot, const Cycle& cycle) override {
    fed_->releaseCapture();
    return Adapter::process(snapshot, cycle);
  }
  // This node may have left the graph while the capture waits for it.
  bool attend() override {
    fed_->releaseCapture();
    return false;
  }

 private:
  bool render(dsp::Converter&, Output&, const Cycle&) override { return false; }
  bool absorb(dsp::Converter& converter, Input& input, const Cycle&) override {
    fed_->writeSide(converter, input.planes, input.left);
    return false;
  }
  uint64_t framesDone() const override { return 0; }

  const std::shared_ptr<CaptureFilter> fed_;
};

}  // namespace pwts
