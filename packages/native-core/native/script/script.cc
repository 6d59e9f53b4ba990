#include "script/script.h"

#include <cmath>

namespace pwts {

bool Script::run(const Cycle& cycle, uint32_t frames, uint32_t rate) const {
  facts->frames = frames;
  facts->rate = rate;
  const Position& shared = cycle.position;
  const uint64_t position = readOnce(shared.clock.position);
  facts->nanoseconds = readOnce(shared.clock.nsec);
  facts->time = facts->nanoseconds / 1e9;
  facts->position = position;
  facts->graphRate = cycle.rate;
  facts->quantum = cycle.frames;
  facts->driving = cycle.driving;

  const Segment& segment = shared.segments[0];
  const uint32_t state = readOnce(shared.state);
  // The offset is the lowest number until the transport's first cycle.
  const int64_t offset = readOnce(shared.offset);
  const double running = offset == INT64_MIN ? 0 : static_cast<int64_t>(position - offset);
  const double played = std::max(running - segment.start, 0.0) * segment.rate;
  const bool hasBeat = readOnce(segment.bar.flags) & Segment::kValid;
  facts->transportState = state <= Position::kRunning ? state : Position::kStopped;
  facts->transportPosition = segment.position + played;
  facts->bpm = hasBeat ? segment.bar.bpm : NAN;
  facts->beat = hasBeat ? segment.bar.beat : NAN;
  facts->beatsPerBar = hasBeat ? segment.bar.signatureNum : NAN;

  const Napi::Env env = process.Env();
  napi_value result, exception;
  bool written = false;
  if (napi_call_function(env, env.Undefined(), process.Value(), 0, nullptr, &result) != napi_ok) {
    napi_get_and_clear_last_exception(env, &exception);
    return false;
  }
  napi_get_value_bool(env, result, &written);
  return written;
}

}  // namespace pwts
