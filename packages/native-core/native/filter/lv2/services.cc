#include "filter/lv2/services.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>

#include "filter/filter.h"

namespace pwts::lv2 {
namespace {

struct Uris {
  std::mutex mutex;
  std::map<std::string, uint32_t, std::less<>> numbers;
  std::vector<const char*> texts{nullptr};
};

// Never destroyed, as plugins keep the numbers and the texts.
Uris& uris = *new Uris;

constexpr int32_t kLeastFrames = 1, kUsualFrames = 1024, kMostFrames = filter::kMaxFrames;

constexpr Unmap kUnmap{nullptr, [](void*, uint32_t number) { return uriOf(number); }};
// No state is saved, so a path has only one form.
char* copyPath(void*, const char* path) { return strdup(path); }
constexpr MapPath kMapPath{nullptr, copyPath, copyPath};
constexpr FreePath kFreePath{nullptr, [](void*, char* path) { std::free(path); }};

}  // namespace

uint32_t numberOf(const char* uri) {
  if (!uri) return 0;
  const std::lock_guard lock(uris.mutex);
  if (const auto known = uris.numbers.find(uri); known != uris.numbers.end()) return known->second;
  const auto added = uris.numbers.emplace(uri, uris.texts.size()).first;
  uris.texts.push_back(added->first.c_str());
  return added->second;
}

const char* uriOf(uint32_t number) {
  const std::lock_guard lock(uris.mutex);
  return number < uris.texts.size() ? uris.texts[number] : nullptr;
}

Services::Services(float rate, const Schedule* schedule, bool prints)
    : map{this, [](void*, const char* uri) { return numberOf(uri); }},
      rate_(rate),
      prints_(prints),
      error_(numberOf(PWTS_LV2_EXT "log#Error")),
      trace_(numberOf(PWTS_LV2_EXT "log#Trace")),
      log_{this, print, printList} {
  const auto option = [](const char* key, const char* type, const void* value) {
    return Option{0, 0, numberOf(key), 4, numberOf(type), value};
  };
  constexpr const char* kInt = PWTS_LV2_EXT "atom#Int";
  options_ = {option(PWTS_LV2_EXT "buf-size#minBlockLength", kInt, &kLeastFrames),
              option(PWTS_LV2_EXT "buf-size#maxBlockLength", kInt, &kMostFrames),
              option(PWTS_LV2_EXT "buf-size#sequenceSize", kInt, &kSequenceBytes),
              option(PWTS_LV2_EXT "buf-size#nominalBlockLength", kInt, &kUsualFrames),
              option(PWTS_LV2_EXT "parameters#sampleRate", PWTS_LV2_EXT "atom#Float", &rate_)};
  features_ = {{PWTS_LV2_EXT "urid#map", &map},
               {PWTS_LV2_EXT "urid#unmap", &kUnmap},
               {PWTS_LV2_EXT "log#log", &log_},
               {PWTS_LV2_EXT "options#options", options_.data()},
               {PWTS_LV2_EXT "worker#schedule", schedule},
               {PWTS_LV2_EXT "state#mapPath", &kMapPath},
               {PWTS_LV2_EXT "state#freePath", &kFreePath},
               {PWTS_LV2_EXT "state#loadDefaultState", nullptr},
               {PWTS_LV2_EXT "buf-size#boundedBlockLength", nullptr},
               // Stock promises these two as well. They hold for as long as the quantum does.
               {PWTS_LV2_EXT "buf-size#fixedBlockLength", nullptr},
               {PWTS_LV2_EXT "buf-size#powerOf2BlockLength", nullptr}};
  for (const Feature& feature : features_) list_.push_back(&feature);
  list_.push_back(nullptr);
}

bool Services::offers(const std::string& wanted) const {
  // These describe the plugin, and ask nothing of a host that a network does not do.
  for (const char* trait :
       {PWTS_LV2_CORE "isLive", PWTS_LV2_CORE "inPlaceBroken", PWTS_LV2_CORE "hardRTCapable",
        PWTS_LV2_EXT "state#threadSafeRestore", PWTS_LV2_EXT "port-props#supportsStrictBounds"}) {
    if (wanted == trait) return true;
  }
  return std::ranges::any_of(features_, [&](const Feature& own) { return wanted == own.uri; });
}

std::string Services::complaint() {
  const std::lock_guard lock(lastErrorMutex_);
  return lastError_[0] ? std::string(" It says: ") + lastError_.data() : "";
}

int Services::print(void* host, uint32_t type, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = printList(host, type, format, arguments);
  va_end(arguments);
  return length;
}

int Services::printList(void* host, uint32_t type, const char* format, va_list arguments) {
  Services& self = *static_cast<Services*>(host);
  // A trace is the one message that a plugin may send from the realtime thread.
  if (type == self.trace_ || (type != self.error_ && !self.prints_)) return 0;
  decltype(lastError_) line{};
  const int length = std::vsnprintf(line.data(), line.size(), format, arguments);
  char* end = line.data() + std::strlen(line.data());
  std::replace_if(line.data(), end, [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  while (end > line.data() && end[-1] == ' ') *--end = 0;
  if (self.prints_) std::fprintf(stderr, "[I] lv2 | %s\n", line.data());
  const std::unique_lock lock(self.lastErrorMutex_, std::try_to_lock);
  if (lock && type == self.error_) self.lastError_ = line;
  return length;
}

}  // namespace pwts::lv2
