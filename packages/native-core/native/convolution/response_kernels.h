// Part of response_resampler.cc.

inline float sumOfProducts(const float* a, const float* b, size_t count) {
  Vector even{}, odd{};
  size_t i = 0;
  for (; i + 2 * kLanes <= count; i += 2 * kLanes) {
    even += vectorAt(a + i) * vectorAt(b + i);
    odd += vectorAt(a + i + kLanes) * vectorAt(b + i + kLanes);
  }
  even += odd;
  float sum = 0;
  for (int lane = 0; lane < kLanes; lane++) sum += even[lane];
  for (; i < count; i++) sum += a[i] * b[i];
  return sum;
}
