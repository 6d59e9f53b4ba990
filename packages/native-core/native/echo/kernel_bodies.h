// Included once for each instruction set.

float dot(const float* first, const float* second, uint32_t count) {
  Vector sums{};
  for (size_t i = 0; i < count; i += kLanes) sums += vectorAt(first + i) * vectorAt(second + i);
  float sum = 0;
  for (int lane = 0; lane < kLanes; lane++) sum += sums[lane];
  return sum;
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

void addProduct(float* sum, const float* first, const float* second, uint32_t bins) {
  for (size_t re = 0, im = bins; re < bins; re += kLanes, im += kLanes) {
    const Vector a = vectorAt(first + re), b = vectorAt(first + im);
    const Vector c = vectorAt(second + re), d = vectorAt(second + im);
    vectorAt(sum + re) += a * c - b * d;
    vectorAt(sum + im) += a * d + b * c;
  }
}

void addPower(float* sum, const float* spectrum, const float* weights, uint32_t bins) {
  for (size_t k = 0; k < bins; k += kLanes) {
    const Vector re = vectorAt(spectrum + k), im = vectorAt(spectrum + bins + k);
    vectorAt(sum + k) += vectorAt(weights + k) * (re * re + im * im);
  }
}

void adapt(float* weights, float* variance, const float* reference, const float* error,
           const float* trust, float change, float floor, uint32_t bins) {
  for (size_t re = 0, im = bins; re < bins; re += kLanes, im += kLanes) {
    const Vector xRe = vectorAt(reference + re), xIm = vectorAt(reference + im);
    const Vector eRe = vectorAt(error + re), eIm = vectorAt(error + im);
    const Vector before = vectorAt(variance + re);
    const Vector wRe = vectorAt(weights + re) + before * (xRe * eRe + xIm * eIm);
    const Vector wIm = vectorAt(weights + im) + before * (xRe * eIm - xIm * eRe);
    const Vector after =
        before - before * (before * (xRe * xRe + xIm * xIm) * vectorAt(trust + re));
    vectorAt(weights + re) = wRe;
    vectorAt(weights + im) = wIm;
    vectorAt(variance + re) = after + change * (wRe * wRe + wIm * wIm + floor - after);
  }
}

constexpr Kernels kKernels{dot, interpolate, addProduct, addPower, adapt};
