#pragma once

#include "filter/builtins/cascade.h"
#include "filter/settings.h"

namespace pwts::filter {

enum class Shape {
  kLowpass,
  kHighpass,
  kBandpass,
  kLowshelf,
  kHighshelf,
  kPeaking,
  kNotch,
  kAllpass
};

Shape readShape(const Settings& setting);

// The filters of Robert Bristow-Johnson's Audio EQ Cookbook. `frequency` is in Hz, `gain` in dB.
Section designSection(Shape shape, float rate, float frequency, float q, float gain);

}  // namespace pwts::filter
