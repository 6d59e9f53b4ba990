#include "script/script.h"

#include <cmath>
#include <utility>

#include "script/serving.h"

namespace pwts {
namespace {

// Returns whether the function has let the cycle sound. Each call into Node finds the caches cold,
// so no receiver is made and no result is read.
bool call(const Napi::FunctionReference& reference, Script::Facts& facts) {
  const Napi::Env env = reference.Env();
  napi_value function = reference.Value();
  facts.silent = 0;
  if (napi_call_function(env, function, function, 0, nullptr, nullptr) == napi_ok)
    return !facts.silent;
  napi_value exception;
  napi_get_and_clear_last_exception(env, &exception);
  return false;
}

}  // namespace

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

  const uint32_t commands = signals->commands;
  const bool usual = std::exchange(seenCommands, commands) == commands && signals->running;
  if (!usual && !call(attend, *facts)) return false;
  if (cycle.driving) noteDriving();
  // Only this thread writes the heartbeat.
  const auto beat = [&heartbeat = signals->heartbeat] {
    heartbeat.store(heartbeat + 1, std::memory_order_relaxed);
  };
  beat();
  const bool written = call(process, *facts);
  beat();
  return written;
}

}  // namespace pwts
