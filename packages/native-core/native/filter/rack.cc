#include "filter/rack.h"

#include <algorithm>
#include <utility>

namespace pwts::filter {

void Rack::insert(std::shared_ptr<Network> network, uint32_t fadeFrames) {
  if (network->inputCount != inputCount || network->outputCount != outputCount)
    throw Refusal("The network must have as many inputs and outputs as the group.");
  if (std::exchange(network->taken, true)) throw Refusal("A network can be used only once.");
  if (waiting_.exchange(nullptr)) entries_.pop_back();
  waiting_ = &entries_.emplace_back(Entry{std::move(network), fadeFrames});
}

bool Rack::collect() {
  const Entry* const oldest = oldestInUse_;
  while (oldest && &entries_.front() != oldest) entries_.pop_front();
  return entries_.size() <= 1;
}

void Rack::rest() {
  if (busy_.exchange(true)) return;
  if (const Entry* next = waiting_.exchange(nullptr)) current_ = next;
  fadingOut_ = nullptr;
  oldestInUse_ = current_;
  if (current_) current_->network->reset();
  busy_ = false;
}

void Rack::runNetwork(Network& network, float* const* planes, uint32_t frames) const {
  for (uint32_t c = 0; c < inputCount; c++) std::copy_n(planes[c], frames, network.input(c));
  network.run(frames);
}

void Rack::run(float* const* planes, uint32_t frames) {
  float* const* outputs = planes + inputCount;
  const bool entered = !busy_.exchange(true);
  if (entered && !fadingOut_ && waiting_.load(std::memory_order_relaxed)) {
    if (const Entry* next = waiting_.exchange(nullptr)) fadingOut_ = std::exchange(current_, next);
    faded_ = 0;
  }
  if (!entered || !current_) {
    for (uint32_t c = 0; c < outputCount; c++) std::fill_n(outputs[c], frames, 0.f);
    if (entered) busy_ = false;
    return;
  }

  runNetwork(*current_->network, planes, frames);
  for (uint32_t c = 0; c < outputCount; c++)
    std::copy_n(current_->network->output(c), frames, outputs[c]);
  if (fadingOut_) {
    const uint32_t length = current_->fadeFrames, count = std::min(frames, length - faded_);
    if (count > 0) runNetwork(*fadingOut_->network, planes, frames);
    // The gains add up to 1, because two graphs on one input give much the same signal.
    for (uint32_t c = 0; c < outputCount; c++) {
      const float* old = fadingOut_->network->output(c);
      for (uint32_t i = 0; i < count; i++) {
        const float share = static_cast<float>(faded_ + i) / length;
        outputs[c][i] = old[i] + (outputs[c][i] - old[i]) * share;
      }
    }
    if ((faded_ += count) == length) fadingOut_ = nullptr;
  }
  oldestInUse_ = fadingOut_ ? fadingOut_ : current_;
  busy_ = false;
}

}  // namespace pwts::filter
