#include "audio/capture_filter.h"

#include <utility>

namespace pwts {

bool CaptureFilter::postponesCapture(const Snapshot& snapshot) {
  const Node* const side = sideNode;
  if (!side || !snapshot.position || snapshot.driving()) return false;
  const Clock& clock = snapshot.position->clock;
  const uint64_t time = readOnce(clock.nsec);
  sideIsStuck_ |= std::exchange(cycleTime_, time) != time && captureWaits_;
  return captureWaits_ = !sideIsStuck_ && side->awaitsTurn(readOnce(clock.id));
}

void CaptureFilter::releaseCapture() {
  sideIsStuck_ = false;
  const Node* const capture = captureNode;
  if (std::exchange(captureWaits_, false) && capture) capture->repeatWakeUp();
}

void CaptureFilter::writeSide(dsp::Converter& converter, const float* const* planes,
                              uint32_t frames) {
  uint8_t* blocks[dsp::kMaxChannels];
  for (uint32_t c = 0; c < sideChannels; c++) blocks[c] = reinterpret_cast<uint8_t*>(side_[c]);
  sideFrames_ = converter.fromGraph(planes, frames, {blocks, sideChannels}, kMaxQuantum).produced;
}

void CaptureFilter::readSide(float* const* planes, uint32_t frames) {
  const uint32_t count = std::min(frames, sideFrames_ - sideRead_);
  for (uint32_t c = 0; c < sideChannels; c++)
    std::fill_n(std::copy_n(side_[c] + sideRead_, count, planes[c]), frames - count, 0.f);
  sideRead_ += count;
}

void CaptureFilter::run(float* const* planes, const float* const* side, uint32_t frames) {
  const uint32_t own = channels();
  for (uint32_t c = 0; c < own + sideChannels; c++)
    std::copy_n(c < own ? planes[c] : side[c - own], frames, network_->input(c));
  network_->run(frames);
  const uint32_t stale = std::min(frames, staleFrames_);
  staleFrames_ -= stale;
  for (uint32_t c = 0; c < own; c++) {
    dsp::fastestKernels().copyFinite(planes[c], network_->output(c), frames);
    std::fill_n(planes[c], stale, 0.f);
  }
}

}  // namespace pwts
