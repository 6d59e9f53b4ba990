#pragma once

#include <cmath>

namespace pwts::dsp {

// `pow` for doubles would need glibc 2.29, and the released addon runs on 2.28.
inline double power(double base, double exponent) { return powl(base, exponent); }

}  // namespace pwts::dsp
