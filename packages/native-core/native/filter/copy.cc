#include <algorithm>

#include "filter/filter.h"

namespace pwts::filter {
namespace {

struct Copy : Filter {
  Copy() { ports = {audioOutput("Out"), audioInput("In")}; }
  void run(float* const* data, uint32_t frames) override { std::copy_n(data[1], frames, data[0]); }
};

const Kind kCopy("copy", [](const Settings&) -> std::unique_ptr<Filter> {
  return std::make_unique<Copy>();
});

}  // namespace
}  // namespace pwts::filter
