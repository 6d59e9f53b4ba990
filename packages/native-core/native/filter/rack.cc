#include "filter/rack.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cycle/shared_layout.h"

namespace pwts::filter {

// Fewer in a row may be the fault of a busy machine.
constexpr uint32_t kSlowRunsUntilTrouble = 16;

void Rack::insert(std::shared_ptr<Network> network, uint32_t fadeFrames, uint32_t latency) {
  if (network->inputCount != inputCount || network->outputCount != outputCount)
    throw Refusal("The network must have as many inputs and outputs as the group.");
  if (std::exchange(network->taken, true)) throw Refusal("A network can be used only once.");
  const uint32_t rise = fadeFrames > 0 ? network->rate / kGlidesPerSecond : 0;
  const uint32_t unheard = fadeFrames > 0 ? rise + latency : 0;
  if (waiting_.exchange(nullptr)) entries_.pop_back();
  waiting_ = &entries_.emplace_back(Entry{std::move(network), rise, unheard, fadeFrames});
}

bool Rack::collect() {
  const Entry* const oldest = oldestInUse_;
  while (oldest && &entries_.front() != oldest) entries_.pop_front();
  return entries_.size() <= 1;
}

void Rack::rest() {
  if (busy_.exchange(true)) return;
  useWaiting();
  fadingOut_ = nullptr;
  oldestInUse_ = current_;
  if (current_) current_->network->reset();
  busy_ = false;
}

void Rack::useWaiting() {
  const Entry* const next = waiting_.exchange(nullptr);
  if (!next) return;
  fadingOut_ = std::exchange(current_, next);
  overlap_ = slowRuns_ = toldTroubles_ = 0;
}

void Rack::run(float* const* planes, uint32_t frames) {
  float* const* outputs = planes + inputCount;
  const bool entered = !busy_.exchange(true);
  if (entered && !fadingOut_ && waiting_.load(std::memory_order_relaxed)) useWaiting();
  if (!entered || !current_) {
    for (uint32_t c = 0; c < outputCount; c++) std::fill_n(outputs[c], frames, 0.f);
    if (entered) busy_ = false;
    return;
  }

  presentRun_.store((runs_ += 2) | 1, std::memory_order_relaxed);
  const uint64_t start = monotonicNanoseconds();
  Network& network = *current_->network;
  feed(network, planes, frames);
  if (fadingOut_) {
    runFading(planes, frames);
  } else {
    network.run(frames);
    for (uint32_t c = 0; c < outputCount; c++) std::copy_n(network.output(c), frames, outputs[c]);
  }
  noteTroubles(frames, monotonicNanoseconds() - start);
  presentRun_.store(0, std::memory_order_relaxed);
  oldestInUse_ = fadingOut_ ? fadingOut_ : current_;
  busy_ = false;
}

void Rack::feed(Network& network, float* const* planes, uint32_t frames) const {
  for (uint32_t c = 0; c < inputCount; c++) std::copy_n(planes[c], frames, network.input(c));
}

void Rack::runFading(float* const* planes, uint32_t frames) {
  const auto& [fresh, rise, unheard, fade] = *current_;
  for (uint32_t c = 0; c < inputCount; c++) {
    for (uint32_t i = 0; i < frames && overlap_ + i < rise; i++)
      fresh->input(c)[i] *= static_cast<float>(overlap_ + i) / rise;
  }
  fresh->run(frames);

  Network& old = *fadingOut_->network;
  const uint32_t count = std::min(frames, unheard + fade - overlap_);
  feed(old, planes, frames);
  if (count > 0) old.run(frames);
  for (uint32_t c = 0; c < outputCount; c++) {
    const float *from = old.output(c), *to = fresh->output(c);
    float* const output = planes[inputCount + c];
    // The gains add up to 1, because two graphs on one input give much the same signal.
    for (uint32_t i = 0, at = overlap_; i < count; i++, at++) {
      output[i] = from[i];
      if (at > unheard) output[i] += (to[i] - from[i]) * (static_cast<float>(at - unheard) / fade);
    }
    std::copy(to + count, to + frames, output + count);
  }
  if ((overlap_ += count) == unheard + fade) fadingOut_ = nullptr;
}

void Rack::noteTroubles(uint32_t frames, uint64_t nanoseconds) {
  const Network& network = *current_->network;
  slowRuns_ = 1e-9 * nanoseconds * network.rate > frames ? slowRuns_ + 1 : 0;
  uint32_t found = slowRuns_ >= kSlowRunsUntilTrouble ? uint32_t{kTooSlow} : 0;
  // What has gone wrong for good shows in the last sample too.
  for (uint32_t c = 0; c < outputCount; c++) {
    if (!std::isfinite(network.output(c)[frames - 1])) found |= kNotFinite;
  }
  if (!(found &= ~toldTroubles_)) return;
  toldTroubles_ |= found;
  troubles_ |= found;
}

}  // namespace pwts::filter
