#include "echo/toolbox.h"

namespace pwts::echo {

Toolbox::Toolbox(const Layout& layout)
    : Layout(layout),
      kernels(kernelsFor(instructionSet)),
      long_(2 * frame, instructionSet),
      short_(frame, instructionSet),
      analysis_(frame),
      synthesis_(2 * hop),
      taper_(frame),
      scale_(2 * frame, 0.5f / frame),
      samples_(2 * frame) {
  // The window rises slowly and falls in one hop. That gives the resolution of a frame for the
  // latency of two hops, over which the product of both windows is a Hann window.
  const uint32_t rise = frame - hop;
  const float scale = std::sqrt(2.f / frame);
  for (uint32_t i = 0; i < frame; i++) {
    const float turn = i < rise ? (i + 0.5f) / rise : 1 + (i - rise + 0.5f) / hop;
    taper_[i] = std::sin(kPi / 2 * turn);
    analysis_[i] = scale * taper_[i];
  }
  for (uint32_t i = 0; i < 2 * hop; i++) {
    const float hann = square(std::sin(kPi * (i + 0.5f) / (2 * hop)));
    synthesis_[i] = hann / analysis_[frame - 2 * hop + i] / frame;
  }
}

void Toolbox::toLongSpectrum(const float* samples, float* spectrum) {
  long_.forward(samples, spectrum, spectrum + frame);
  spectrum[frame] = 0;
}

float* Toolbox::fromLongSpectrum(const float* spectrum) {
  long_.inverse(spectrum, spectrum + frame, samples_.data());
  kernels.multiply(samples_.data(), samples_.data(), scale_.data(), 2 * frame);
  return samples_.data();
}

void Toolbox::toPaddedSpectrum(const float* samples, float* spectrum) {
  kernels.multiply(&samples_[frame], samples, taper_.data(), frame);
  std::fill_n(samples_.data(), frame, 0.f);
  toLongSpectrum(samples_.data(), spectrum);
}

void Toolbox::analyse(const float* samples, float* spectrum) {
  kernels.multiply(samples_.data(), samples, analysis_.data(), frame);
  short_.forward(samples_.data(), spectrum, spectrum + frame / 2);
  spectrum[frame / 2] = 0;
}

void Toolbox::synthesise(const float* spectrum, float* overlap, float* out) {
  short_.inverse(spectrum, spectrum + frame / 2, samples_.data());
  const float* last = &samples_[frame - 2 * hop];
  for (size_t i = 0; i < hop; i++) out[i] = overlap[i] + last[i] * synthesis_[i];
  for (size_t i = 0; i < hop; i++) overlap[i] = last[hop + i] * synthesis_[hop + i];
}

}  // namespace pwts::echo
