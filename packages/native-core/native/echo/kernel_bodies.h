// Included once for each instruction set.

float dot(const float* first, const float* second, uint32_t count) {
  Vector even{}, odd{};
  size_t i = 0;
  for (; i + kLanes < count; i += 2 * kLanes) {
    even += vectorAt(first + i) * vectorAt(second + i);
    odd += vectorAt(first + i + kLanes) * vectorAt(second + i + kLanes);
  }
  if (i < count) even += vectorAt(first + i) * vectorAt(second + i);
  even += odd;
  Quad sums{};
  for (int quad = 0; quad < kLanes / 4; quad++) sums += reinterpret_cast<const Quad*>(&even)[quad];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void multiply(float* out, const float* first, const float* second, uint32_t count) {
  for (size_t i = 0; i < count; i += kLanes)
    vectorAt(out + i) = vectorAt(first + i) * vectorAt(second + i);
}

inline Vector powerAt(const float* spectrum, size_t bins) {
  return vectorAt(spectrum) * vectorAt(spectrum) +
         vectorAt(spectrum + bins) * vectorAt(spectrum + bins);
}

void powerOf(float* out, const float* spectrum, uint32_t bins) {
  for (size_t k = 0; k < bins; k += kLanes) vectorAt(out + k) = powerAt(spectrum + k, bins);
}

void interpolate(float* out, const float* in, const float* taps, uint32_t width, uint32_t count) {
  for (size_t i = 0; i < count; i += kLanes) {
    Vector sums[4]{};
    for (size_t tap = 0; tap < width; tap += 4) {
      for (size_t j = 0; j < 4; j++) sums[j] += taps[tap + j] * vectorAt(in + i + tap + j);
    }
    vectorAt(out + i) = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
}

void addProduct(float* sum, const float* first, const float* second, uint32_t bins, uint32_t used) {
  for (size_t re = 0, im = bins; re < used; re += kLanes, im += kLanes) {
    const Vector a = vectorAt(first + re), b = vectorAt(first + im);
    const Vector c = vectorAt(second + re), d = vectorAt(second + im);
    vectorAt(sum + re) += a * c - b * d;
    vectorAt(sum + im) += a * d + b * c;
  }
}

void addPower(float* sum, const float* spectrum, const float* weights, uint32_t bins,
              uint32_t used) {
  for (size_t k = 0; k < used; k += kLanes)
    vectorAt(sum + k) += vectorAt(weights + k) * powerAt(spectrum + k, bins);
}

void adapt(float* weights, float* variance, const float* reference, const float* error,
           const float* trust, const float* gain, float share, float change, uint32_t bins,
           uint32_t used) {
  for (size_t re = 0, im = bins; re < used; re += kLanes, im += kLanes) {
    const Vector xRe = vectorAt(reference + re), xIm = vectorAt(reference + im);
    const Vector eRe = vectorAt(error + re), eIm = vectorAt(error + im);
    const Vector before = vectorAt(variance + re);
    const Vector wRe = vectorAt(weights + re) + before * (xRe * eRe + xIm * eIm);
    const Vector wIm = vectorAt(weights + im) + before * (xRe * eIm - xIm * eRe);
    const Vector after =
        before - before * (before * (xRe * xRe + xIm * xIm) * vectorAt(trust + re));
    vectorAt(weights + re) = wRe;
    vectorAt(weights + im) = wIm;
    vectorAt(variance + re) =
        after + change * (wRe * wRe + wIm * wIm + share * vectorAt(gain + re) - after);
  }
}

inline Vector lesser(Vector a, Vector b) { return a < b ? a : b; }
inline Vector greater(Vector a, Vector b) { return a > b ? a : b; }

// The power to keep is judged mostly by what was kept of the last hop, which avoids chirps.
inline Vector wienerGain(Vector power, Vector unwanted, float* kept, float share) {
  const Vector before = vectorAt(kept) + kTinyPower;
  const Vector wanted = before + share * (greater(power - unwanted, Vector{}) - before);
  const Vector gain = wanted / (wanted + unwanted);
  vectorAt(kept) = gain * gain * power;
  return gain;
}

void suppress(float* out, const float* error, const Mixture& mixture, uint32_t bins) {
  const Mixture m = mixture;
  for (size_t k = 0; k < bins; k += kLanes) {
    const Vector power = vectorAt(m.error + k), leak = vectorAt(m.leak + k);
    const Vector noise = vectorAt(m.noise + k) + kTinyPower;
    const Vector shut = lesser(noise / (noise + m.depth * leak), Vector{} + m.ceiling);
    Vector gain = wienerGain(power, leak, m.withoutLeak + k, m.leakShare);
    gain *= m.nearness + (1 - m.nearness) * shut;
    // A wrong prediction must not add sound that the microphone never had.
    gain = lesser(gain, 2 * vectorAt(m.heard + k) / (power + kTinyPower));
    gain *= greater(wienerGain(power, noise, m.withoutNoise + k, m.noiseShare),
                    Vector{} + m.leastNoiseGain);
    vectorAt(out + k) = gain * vectorAt(error + k);
    vectorAt(out + bins + k) = gain * vectorAt(error + bins + k);
  }
}

constexpr Kernels kKernels{dot,        multiply, powerOf, interpolate,
                           addProduct, addPower, adapt,   suppress};
