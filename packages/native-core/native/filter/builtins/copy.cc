#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

struct Copy : Filter {
  Copy() { ports = {audioOutput("Out"), audioInput("In")}; }
  void run(float* const* data, uint32_t frames) override { std::copy_n(data[1], frames, data[0]); }
};

struct Discard : Filter {
  Discard() { ports = {audioInput("In"), unboundedInput("Control")}; }
  void run(float* const*, uint32_t) override {}
};

const Kind kCopy("copy", [](const Settings&) -> std::unique_ptr<Filter> {
  return std::make_unique<Copy>();
});

const Kind kDiscard("discard", [](const Settings&) -> std::unique_ptr<Filter> {
  return std::make_unique<Discard>();
});

}  // namespace
}  // namespace pwts::filter
