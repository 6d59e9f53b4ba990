#include "filter/builtins/biquad_design.h"

#include <array>
#include <numbers>

#include "dsp/power.h"
#include "filter/builtins/parts.h"

namespace pwts::filter {
namespace {

using Polynomial = std::array<double, 3>;

// The plain gain that a shape becomes with its frequency at 0 or at half the rate, or with a Q of
// 0. A shape with a corner has no such limit for Q, and gets the flattest Q instead.
struct Limits {
  double atZero, atTop, withoutQ;
};
constexpr double kHasCorner = NAN;

Limits limitsOf(Shape shape, double boost) {
  const Limits limits[] = {
      {0, 1, kHasCorner},     {1, 0, kHasCorner}, {0, 0, 1}, {1, boost, kHasCorner},
      {boost, 1, kHasCorner}, {1, 1, boost},      {1, 1, 0}, {1, 1, -1}};
  return limits[static_cast<int>(shape)];
}

Section plainGain(double gain) { return {.b0 = static_cast<float>(gain)}; }

Section divide(const Polynomial& zeros, const Polynomial& poles) {
  const auto scaled = [scale = 1 / poles[0]](double value) -> float { return value * scale; };
  return {scaled(zeros[0]), scaled(zeros[1]), scaled(zeros[2]), scaled(poles[1]), scaled(poles[2])};
}

// A high shelf is a low one mirrored at a quarter of the rate, for which `side` is -1.
Section shelf(double side, double root, double cosine, double width) {
  const double slope = 2 * std::sqrt(root) * width;
  const auto polynomial = [&](double turn, double scale) -> Polynomial {
    const double outer = (root + 1) + (root - 1) * turn * cosine;
    const double middle = -2 * turn * ((root - 1) + (root + 1) * turn * cosine);
    return {scale * (outer + slope), scale * middle, scale * (outer - slope)};
  };
  return divide(polynomial(-side, root), polynomial(side, 1));
}

}  // namespace

Shape readShape(const Settings& setting) {
  return Shape(choose(setting, {"lowpass", "highpass", "bandpass", "lowshelf", "highshelf",
                                "peaking", "notch", "allpass"}));
}

Section designSection(Shape shape, float rate, float frequency, float q, float gain) {
  // Stock rounds this to single precision, which shows in the coefficients.
  const float position = frequency * 2 / rate;
  const double root = dsp::power(10.0, gain / 40.0);
  const Limits limits = limitsOf(shape, root * root);
  if (!(position > 0)) return plainGain(limits.atZero);
  if (position >= 1) return plainGain(limits.atTop);
  if (!(q > 0) && !std::isnan(limits.withoutQ)) return plainGain(limits.withoutQ);

  const double angle = std::numbers::pi * position, cosine = std::cos(angle);
  const double width = std::sin(angle) / (q > 0 ? 2.0 * q : std::numbers::sqrt2);
  const auto resonance = [&](double damping) -> Polynomial {
    return {1 + damping, -2 * cosine, 1 - damping};
  };
  const double low = (1 - cosine) / 2, high = (1 + cosine) / 2;
  switch (shape) {
    case Shape::kLowpass:
      return divide({low, 2 * low, low}, resonance(width));
    case Shape::kHighpass:
      return divide({high, -2 * high, high}, resonance(width));
    case Shape::kBandpass:
      return divide({width, 0, -width}, resonance(width));
    case Shape::kLowshelf:
      return shelf(1, root, cosine, width);
    case Shape::kHighshelf:
      return shelf(-1, root, cosine, width);
    case Shape::kPeaking:
      return divide(resonance(width * root), resonance(width / root));
    case Shape::kNotch:
      return divide(resonance(0), resonance(width));
    default:
      return divide(resonance(-width), resonance(width));
  }
}

}  // namespace pwts::filter
