#include <numbers>

#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

enum { kOut, kIn, kNotify, kControl, kParameters };

// Applies a function to each sample, and to `Control` if it has that port. `Bind` takes the
// parameters' addresses, and gives the function.
template <class Bind>
class Mapper : public Filter {
 public:
  Mapper(const std::vector<Port>& controls, Bind bind) : bind_(bind) {
    ports = {audioOutput("Out"), audioInput("In")};
    ports.insert(ports.end(), controls.begin(), controls.end());
    takesNull = true;
    glideFrames = 1;
  }

  void run(float* const* data, uint32_t frames) override {
    const bool hasControl = ports.size() > kControl;
    const auto function = bind_(hasControl ? data + kParameters : nullptr);
    if (hasControl) *data[kNotify] = function(*data[kControl]);
    if (!data[kOut]) return;
    if (data[kIn]) {
      std::transform(data[kIn], data[kIn] + frames, data[kOut], function);
    } else {
      std::fill_n(data[kOut], frames, 0.f);
    }
  }

 private:
  const Bind bind_;
};

template <class Function>
std::unique_ptr<Filter> forSamples(Function function) {
  const auto bind = [=](float* const*) { return function; };
  return std::make_unique<Mapper<decltype(bind)>>(std::vector<Port>(), bind);
}

template <class Bind>
std::unique_ptr<Filter> forSamplesAndControl(std::vector<Port> parameters, Bind bind) {
  parameters.insert(parameters.begin(), {controlOutput("Notify"), unboundedInput("Control")});
  return std::make_unique<Mapper<Bind>>(parameters, bind);
}

std::unique_ptr<Filter> makeMath(const Settings& settings) {
  enum { kInvert, kAbs, kSqrt, kRecip, kClamp, kLinear, kExp, kLog };
  constexpr float kE = std::numbers::e_v<float>;
  switch (choose(settings["function"],
                 {"invert", "abs", "sqrt", "recip", "clamp", "linear", "exp", "log"})) {
    case kInvert:
      return forSamples([](float x) { return -x; });
    case kAbs:
      return forSamples([](float x) { return std::abs(x); });
    case kSqrt:
      return forSamples([](float x) { return std::sqrt(x > 0 ? x : 0); });
    case kRecip:
      return forSamplesAndControl(
          {}, [](float* const*) { return [](float x) { return x == 0 ? 0 : 1 / x; }; });
    case kClamp:
      return forSamplesAndControl(
          {controlInput("Min", 0, -100, 100), controlInput("Max", 1, -100, 100)},
          [](float* const* values) {
            return [min = *values[0], max = *values[1]](float x) {
              return std::min(max, std::max(min, x));
            };
          });
    case kLinear:
      return forSamplesAndControl(
          {controlInput("Mult", 1, -10, 10), controlInput("Add", 0, -10, 10)},
          [](float* const* values) {
            // A factor of 0 mutes an infinite sample too.
            return [factor = *values[0], offset = *values[1]](float x) {
              return (factor == 0 ? 0 : x * factor) + offset;
            };
          });
    case kExp:
      return forSamplesAndControl({controlInput("Base", kE, -10, 10)}, [](float* const* values) {
        return [base = *values[0]](float x) { return std::pow(base, x); };
      });
    default:
      return forSamplesAndControl({controlInput("Base", kE, 2, 100), controlInput("M1", 1, -10, 10),
                                   controlInput("M2", 1, -10, 10)},
                                  [](float* const* values) {
                                    return [bits = std::log2(*values[0]), inner = *values[1],
                                            outer = *values[2]](float x) {
                                      return outer * std::log2(std::abs(x * inner)) / bits;
                                    };
                                  });
  }
}

const Kind kMath("math", makeMath);

}  // namespace
}  // namespace pwts::filter
