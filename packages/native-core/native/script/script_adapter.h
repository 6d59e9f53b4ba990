#pragma once

#include "audio/adapter.h"
#include "script/script.h"

namespace pwts {

// A stream whose other end is a script. It reads or writes interleaved frames at the start of its
// memory, and is called as often as a cycle needs.
class ScriptAdapter : public Adapter {
 public:
  using Adapter::Adapter;

  bool process(const Snapshot& snapshot, const Cycle& cycle) override {
    const Script* script = Script::current();
    const double wanted = script ? script->facts->speed : 0;
    if (wanted >= 0.5 && wanted <= 2) speed = wanted;
    return Adapter::process(snapshot, cycle);
  }

 private:
  bool render(dsp::Converter& converter, Output& output, const Cycle& cycle) override {
    const Script* script = Script::current();
    while (script && output.missing > 0) {
      const uint32_t frames =
          std::min(converter.inputNeeded(output.missing), room(*script, converter));
      if (frames > 0 && !script->run(cycle, frames, converter.config.streamRate)) break;
      const uint32_t missing = output.missing;
      done_ += output.fill(converter, script->memory.data(), frames);
      audible_ = true;
      if (frames == 0 && missing == output.missing) break;
    }
    return false;
  }

  bool absorb(dsp::Converter& converter, Input& input, const Cycle& cycle) override {
    const Script* script = Script::current();
    while (script) {
      const uint32_t frames =
          input.drain(converter, script->memory.data(), room(*script, converter));
      if (frames == 0) break;
      script->run(cycle, frames, converter.config.streamRate);
      done_ += frames;
    }
    return false;
  }

  uint64_t framesDone() const override { return done_; }

  uint32_t room(const Script& script, const dsp::Converter& converter) const {
    return std::min<size_t>(script.memory.size() / converter.frameBytes(), dsp::kMaxFrames);
  }

  uint64_t done_ = 0;
};

}  // namespace pwts
