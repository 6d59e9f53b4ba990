#pragma once

#include <cfloat>
#include <memory>

#include "filter/settings.h"

namespace pwts::filter {

// The most frames of one call of `run`.
constexpr uint32_t kMaxFrames = 8192;
// A change that takes 20 ms sounds immediate, and does not click.
constexpr uint32_t kGlidesPerSecond = 50;

struct Port {
  enum class Values { kContinuous, kInteger, kBoolean };

  std::string name;
  bool output = false, control = false;
  // The rest describes a control. Only a continuous one glides to a new value.
  float initial = 0, min = -FLT_MAX, max = FLT_MAX;
  Values values = Values::kContinuous;
  // For a control output: its value is the filter's latency in frames.
  bool reportsLatency = false;
  // For a control input: it does not glide, as the filter hides its changes by itself.
  bool jumps = false;
  // For a control input: the filter shows a result there, and what is set or linked is ignored.
  bool isReadout = false;
};

inline Port audioInput(std::string name) { return {.name = std::move(name)}; }
inline Port audioOutput(std::string name) { return {.name = std::move(name), .output = true}; }
inline Port controlInput(std::string name, float initial, float min, float max) {
  return {.name = std::move(name), .control = true, .initial = initial, .min = min, .max = max};
}
inline Port controlOutput(std::string name) {
  return {.name = std::move(name), .output = true, .control = true};
}

// One piece of signal processing at one sample rate. A filter is made on a thread of libuv's pool,
// runs on a realtime thread, and may be destroyed on any other thread.
class Filter {
 public:
  virtual ~Filter() = default;

  // `data` has an entry for each port: 1 to kMaxFrames samples, or one float for a control. A
  // control's address never changes, and a plane's may. No output shares memory with another port,
  // and each must be written in full. Denormals are flushed. The call must not allocate, lock or
  // write a static variable.
  virtual void run(float* const* data, uint32_t frames) = 0;
  // Control thread, while the filter is not running: forgets all sound so far.
  virtual void reset() {}
  // Control thread, before the first `run`: the controls have their first values, and an audio
  // port that is not null will be used. Heavy work that depends on those values belongs here.
  // The filter may replace a first value.
  virtual void prepare(float* const* /*data*/) {}
  // Control thread, after `prepare`: offers the filter that alone reads this one's output, or that
  // of the last one absorbed. With true, this filter's `run` does the work of `next` too, on the
  // `data` that `next` was prepared with. The last output may then be the first input's plane.
  // Neither filter has a control that glides, and `next` has none that is linked.
  virtual bool absorb(Filter& /*next*/) { return false; }

  std::vector<Port> ports;
  // The frames by which the outputs are late.
  float latency = 0;
  // While a control glides, each `run` has at most this many frames and sees the next value. With
  // 0 the controls jump, for a filter that hides their changes by itself.
  uint32_t glideFrames = 0;
  // Whether an audio port without a link is null. Otherwise it is silent, or is thrown away.
  bool takesNull = false;
  // Set by the network before each `run`: whether a change can only have come through a link, as
  // no control was set lately. Stock's samples depend on such a change not being hidden.
  bool followsLinks = false;
  // Set by the network that has taken the filter.
  bool taken = false;
};

// Offers a kind of filter to `createFilter`. Define one as a static variable beside the filter.
class Kind {
 public:
  // Throws a Refusal for settings that it cannot work with.
  using Maker = std::unique_ptr<Filter> (*)(const Settings&);

  Kind(const char* name, Maker make) : name_(name), make_(make), next_(first_) { first_ = this; }

  static std::unique_ptr<Filter> make(const std::string& name, const Settings& settings) {
    for (const Kind* kind = first_; kind; kind = kind->next_) {
      if (name == kind->name_) return kind->make_(settings);
    }
    throw Refusal("There is no kind of filter named '" + name + "'.");
  }

 private:
  static inline constinit const Kind* first_ = nullptr;
  const char* const name_;
  const Maker make_;
  const Kind* const next_;
};

}  // namespace pwts::filter
