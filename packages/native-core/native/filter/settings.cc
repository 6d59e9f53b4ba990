#include "filter/settings.h"

#include <cstdio>

#include "dsp/kernels.h"

namespace pwts::filter {

const Settings& Settings::operator[](const std::string& key) const {
  if (const auto found = fields().find(key); found != fields().end()) return found->second;
  Settings& missing = missing_[key];
  missing.name = key;
  return missing;
}

double Settings::number(double min, double max) const {
  const double number = as<double>("a number");
  if (number >= min && number <= max) return number;
  char range[96];
  snprintf(range, sizeof range, " must be from %.9g to %.9g, but is %.9g.", min, max, number);
  throw Refusal("A filter's setting " + name + range);
}

size_t Settings::instructionSet() const {
  const size_t fastest = dsp::supportedKernels().size() - 1;
  return (*this)["kernels"].number(0, fastest, fastest);
}

}  // namespace pwts::filter
