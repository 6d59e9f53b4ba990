#pragma once

#include <array>
#include <mutex>
#include <string>
#include <vector>

#include "filter/lv2/abi.h"

namespace pwts::lv2 {

// The bytes of an atom port's buffer, unless the plugin asks for more.
constexpr int32_t kSequenceBytes = 32768;

// The number that stands for `uri` in all plugins of the process. Takes a lock.
uint32_t numberOf(const char* uri);
// Null for an unknown number.
const char* uriOf(uint32_t number);

// The features that one instance of a plugin is given.
class Services {
 public:
  // With `prints`, the plugin's log goes to stderr.
  Services(float rate, const Schedule* schedule, bool prints);
  Services(const Services&) = delete;

  const Feature* const* features() const { return list_.data(); }
  bool offers(const std::string& feature) const;
  // A sentence with the last error that the plugin has logged, after a space; or nothing.
  std::string complaint();

  Map map;

 private:
  static int print(void* host, uint32_t type, const char* format, ...);
  static int printList(void* host, uint32_t type, const char* format, va_list arguments);

  const float rate_;
  const bool prints_;
  const uint32_t error_, trace_;
  Log log_;
  std::array<Option, 6> options_{};
  std::vector<Feature> features_;
  std::vector<const Feature*> list_;
  std::mutex lastErrorMutex_;
  std::array<char, 512> lastError_{};
};

}  // namespace pwts::lv2
