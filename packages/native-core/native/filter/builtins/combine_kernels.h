// Included once for each instruction set. `Lanes` is a Vector or a float, and `count` at least 1.

template <class Lanes>
inline Lanes lanesAt(const float* at) {
  if constexpr (sizeof(Lanes) == sizeof(float)) {
    return *at;
  } else {
    return vectorAt(at);
  }
}

template <class Lanes>
inline Lanes combineAt(const Sources& sources, uint32_t frame, Operation operation) {
  Lanes result = lanesAt<Lanes>(sources.planes[0] + frame);
  if (operation == kWeightedSum) result *= sources.gains[0];
  for (int s = 1; s < sources.count; s++) {
    const Lanes next = lanesAt<Lanes>(sources.planes[s] + frame);
    if (operation == kSum) result += next;
    if (operation == kWeightedSum) result += next * sources.gains[s];
    if (operation == kProduct) result *= next;
    if (operation == kMaximum) result = result >= next ? result : next;
  }
  return operation == kSum ? result * sources.gains[0] : result;
}

template <Operation kOperation>
inline void combineBlocks(const Sources sources, float* out, uint32_t frames) {
  for (uint32_t block = 0; block < frames; block += kBlock) {
    Vector results[kBlock / kLanes];
    for (int v = 0; v < kBlock / kLanes; v++)
      results[v] = combineAt<Vector>(sources, block + v * kLanes, kOperation);
    for (int v = 0; v < kBlock / kLanes; v++) vectorAt(out + block + v * kLanes) = results[v];
  }
}

// `frames` is a multiple of kBlock.
void combine(const Sources& sources, Operation operation, float* out, uint32_t frames) {
  if (operation == kSum) combineBlocks<kSum>(sources, out, frames);
  if (operation == kWeightedSum) combineBlocks<kWeightedSum>(sources, out, frames);
  if (operation == kProduct) combineBlocks<kProduct>(sources, out, frames);
  if (operation == kMaximum) combineBlocks<kMaximum>(sources, out, frames);
}
