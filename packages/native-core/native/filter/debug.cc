#include <algorithm>
#include <cstdio>
#include <optional>

#include "filter/builtins/parts.h"
#include "filter/hosting/message_queue.h"

namespace pwts::filter {
namespace {

// What one cycle sends to the printing thread. Only the samples that the cycle had are sent.
struct Record {
  uint32_t lostBefore;
  float control, samples[kMaxFrames];
};
constexpr uint32_t kHeadBytes = offsetof(Record, samples), kQueueBytes = 1 << 20;

void print(const std::string& name, MessageQueue::Message message) {
  Record record;
  std::memcpy(&record, message.data(), message.size());
  const size_t frames = (message.size() - kHeadBytes) / sizeof(float);
  std::string line = "[I] debug | " + name + ":";
  const auto add = [&](const char* format, auto value) {
    char text[64];
    line.append(text, std::snprintf(text, sizeof text, format, value));
  };
  if (record.lostBefore > 0) add(" (%u cycles left out)", record.lostBefore);
  add(" control %g,", record.control);
  add(" %zu samples:", frames);
  for (size_t i = 0; i < frames; i++) add(" %g", record.samples[i]);
  std::fprintf(stderr, "%s\n", line.c_str());
}

class Debug : public Filter {
 public:
  explicit Debug(const Settings& settings) {
    ports = {audioInput("In"), audioOutput("Out"), unboundedInput("Control"),
             controlOutput("Notify")};
    if (!settings["printAs"].given()) return;
    printer_.emplace(kQueueBytes,
                     [name = settings["printAs"].text()](auto message) { print(name, message); });
  }

  void run(float* const* data, uint32_t frames) override {
    std::copy_n(data[0], frames, data[1]);
    record_.control = *data[3] = *data[2];
    if (!printer_) return;
    std::copy_n(data[0], frames, record_.samples);
    const bool sent = printer_->send(&record_, kHeadBytes + frames * sizeof(float));
    record_.lostBefore = sent ? 0 : record_.lostBefore + 1;
  }

 private:
  Record record_{};
  std::optional<MessageThread> printer_;
};

const Kind kDebug("debug", [](const Settings& settings) -> std::unique_ptr<Filter> {
  return std::make_unique<Debug>(settings);
});

}  // namespace
}  // namespace pwts::filter
