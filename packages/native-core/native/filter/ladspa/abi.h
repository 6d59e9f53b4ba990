// What is used of LADSPA 1.1, so that the addon builds without its header. A test compares the two.
#pragma once

namespace pwts::ladspa {

constexpr int kHardRealtime = 4;
constexpr int kOutput = 2, kControl = 4;
constexpr int kHasMin = 1, kHasMax = 2, kToggled = 4, kTimesRate = 8, kLogarithmic = 16;
constexpr int kInteger = 32;

// These bits of the hints hold a Default.
constexpr int kDefaultBits = 0x3c0, kDefaultShift = 6;
enum Default { kNoDefault, kMin, kLow, kMiddle, kHigh, kMax, kZero = 8, kOne, kHundred, kConcertA };

struct Range {
  int hints;
  float min, max;
};

struct Plugin {
  unsigned long id;
  const char* label;
  int properties;
  const char *name, *maker, *copyright;
  unsigned long portCount;
  const int* portKinds;
  const char* const* portNames;
  const Range* portRanges;
  void* own;
  void* (*instantiate)(const Plugin*, unsigned long rate);
  void (*connect)(void*, unsigned long port, float*);
  void (*activate)(void*);
  void (*run)(void*, unsigned long frames);
  void (*runAdding)(void*, unsigned long frames);
  void (*setAddingGain)(void*, float);
  void (*deactivate)(void*);
  void (*cleanup)(void*);
};

// The library's `ladspa_descriptor`, which gives null after the last plugin.
using PluginAt = const Plugin* (*)(unsigned long index);

}  // namespace pwts::ladspa
