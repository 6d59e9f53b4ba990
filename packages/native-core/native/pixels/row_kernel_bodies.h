// Included once for each instruction set, inside a namespace that defines kLanes, Words and a few
// operations on them. A lane is a pair of pixels, so subsampled chroma never moves between lanes.
// The loops over a packing have constant bounds, and the compiler folds them away.

using Signed = int16_t __attribute__((vector_size(sizeof(Words))));
using Quads = uint32_t __attribute__((vector_size(sizeof(Words))));
using Memory = uint16_t __attribute__((vector_size(sizeof(Words)), aligned(1), may_alias));

template <int... Lane>
constexpr Words numberLanes(std::integer_sequence<int, Lane...>) {
  return Words{Lane...};
}
constexpr Words kLane = numberLanes(std::make_integer_sequence<int, kLanes>());

// From `Count` words for each pair, as they lie in memory, to a vector for each of those words.
template <int Count>
[[gnu::always_inline]] inline void deinterleave(Words* words) {
  if constexpr (Count == 3) {
    const Words a = words[0], b = words[1], c = words[2];
#pragma GCC unroll 3
    for (uint16_t k = 0; k < 3; k++) {
      const Words place = kLane * 3 + k;
      words[k] = __builtin_shuffle(__builtin_shuffle(a, b, place), c,
                                   place / kLanes < 2 ? kLane : place - kLanes);
    }
  } else if constexpr (Count > 1) {
#pragma GCC unroll 2
    for (int round = 0; round < Count / 2; round++) {
      Words next[Count];
      for (int k = 0; k < Count / 2; k++) {
        next[k] = __builtin_shuffle(words[2 * k], words[2 * k + 1], kLane * 2);
        next[k + Count / 2] = __builtin_shuffle(words[2 * k], words[2 * k + 1], kLane * 2 + 1);
      }
      for (int k = 0; k < Count; k++) words[k] = next[k];
    }
  }
}

// The reverse of `deinterleave`.
template <int Count>
[[gnu::always_inline]] inline void interleave(Words* words) {
  if constexpr (Count == 3) {
    const Words a = words[0], b = words[1], c = words[2];
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
      const Words place = kLane + uint16_t(k * kLanes), pair = place / 3, word = place % 3;
      words[k] = __builtin_shuffle(__builtin_shuffle(a, b, pair + word * kLanes), c,
                                   word < 2 ? kLane : pair + kLanes);
    }
  } else if constexpr (Count > 1) {
    constexpr Words inTurns = kLane / 2 + kLane % 2 * kLanes;
#pragma GCC unroll 2
    for (int round = 0; round < Count / 2; round++) {
      Words next[Count];
      for (int k = 0; k < Count / 2; k++) {
        next[2 * k] = __builtin_shuffle(words[k], words[k + Count / 2], inTurns);
        next[2 * k + 1] =
            __builtin_shuffle(words[k], words[k + Count / 2], inTurns + uint16_t{kLanes / 2});
      }
      for (int k = 0; k < Count; k++) words[k] = next[k];
    }
  }
}

// A pixel in each lane. A component is its distance from 128, signed, with 8 bits of fraction.
struct Pixels {
  Words components[kComponents];
};

// Reads the left and the right pixels from `pair` on, starting with plane `P`.
template <int From, int P = 0>
[[gnu::always_inline]] inline void read(uint8_t* const* row, size_t pair, Pixels* sides) {
  constexpr Packing::Plane plane = kPackings[From].planes[P];
  const uint8_t* at = row[P] + pair * plane.bytes;
  Words words[(plane.bytes + 1) / 2];
  if constexpr (plane.bytes == 1) words[0] = loadBytes(at);
  for (int k = 0; k < plane.bytes / 2; k++) words[k] = reinterpret_cast<const Memory*>(at)[k];
  deinterleave<plane.bytes / 2>(words);
#pragma GCC unroll 8
  for (int byte = 0; byte < plane.bytes; byte++) {
    const Words centred = words[byte / 2] ^ 0x8080;
    const Words value = byte % 2 ? centred & 0xff00 : centred << 8;
    sides[plane.side[byte]].components[plane.component[byte]] = value;
    // The right pixel keeps the left one's value unless it has its own.
    sides[1].components[plane.component[byte]] = value;
  }
  if constexpr (P + 1 < kPackings[From].planeCount) read<From, P + 1>(row, pair, sides);
}

// Exact, as long as the fractions have a bit to spare.
[[gnu::always_inline]] inline Words halfway(Words a, Words b) {
  return Words(Signed(a) >> 1) + Words(Signed(b) >> 1);
}

template <int From, int RowCount>
[[gnu::always_inline]] inline Pixels average(const Pixels (*rows)[2]) {
  Pixels mean{};
#pragma GCC unroll 3
  for (int color = 0; color < kColors; color++) {
    Words across[RowCount];
    for (int row = 0; row < RowCount; row++) {
      const Words left = rows[row][0].components[color], right = rows[row][1].components[color];
      across[row] = kPackings[From].samples[color] == 2 ? halfway(left, right) : left;
    }
    mean.components[color] = RowCount == 2 ? halfway(across[0], across[RowCount - 1]) : across[0];
  }
  return mean;
}

// A recipe, with each number in every lane.
template <int From>
struct Mixer {
  [[gnu::always_inline]] explicit Mixer(const Recipe& recipe) {
    for (int i = 0; i < kColors; i++) {
      biases[i] = Words{} + uint16_t(recipe.biases[i]);
      for (int j = 0; j < kColors; j++) gains[i][j] = Words{} + uint16_t(recipe.gains[i][j]);
    }
    opacity = Words{} + recipe.opacity;
  }

  // One component of the result, from 0 to 255.
  [[gnu::always_inline]] Words operator()(int component, const Pixels& pixels) const {
    if (component == kAlpha) {
      if (kPackings[From].samples[kAlpha] == 0) return opacity;
      return (pixels.components[kAlpha] ^ 0x8000) >> 8 | opacity;
    }
    Words sum = biases[component];
    // What both pixels of a pair share comes first, so that it is added up only once.
#pragma GCC unroll 2
    for (int samples = 1; samples <= 2; samples++) {
#pragma GCC unroll 3
      for (int color = 0; color < kColors; color++) {
        if (kPackings[From].samples[color] == samples)
          sum += multiplyHigh(pixels.components[color], gains[component][color]);
      }
    }
    const Signed value = Signed(sum) >> kSumBits, positive = value < 0 ? 0 : value;
    return Words(positive > 255 ? 255 : positive);
  }

  Words gains[kColors][kColors], biases[kColors], opacity;
};

// Writes planes `P` to `Last` of a row. A component that pixels share is made from their `mean`.
template <int To, int Last, int P = 0>
[[gnu::always_inline]] inline void write(uint8_t* const* row, size_t pair, const auto& mix,
                                         const Pixels* sides, const Pixels& mean) {
  constexpr Packing::Plane plane = kPackings[To].planes[P];
  uint8_t* at = row[P] + pair * plane.bytes;
  Words words[(plane.bytes + 1) / 2] = {};
#pragma GCC unroll 8
  for (int byte = 0; byte < plane.bytes; byte++) {
    const int component = plane.component[byte];
    const bool shared = kPackings[To].samples[component] == 1;
    words[byte / 2] |= mix(component, shared ? mean : sides[plane.side[byte]]) << byte % 2 * 8;
  }
  interleave<plane.bytes / 2>(words);
  if constexpr (plane.bytes == 1) storeBytes(at, words[0]);
  for (int k = 0; k < plane.bytes / 2; k++) reinterpret_cast<Memory*>(at)[k] = words[k];
  if constexpr (P < Last) write<To, Last, P + 1>(row, pair, mix, sides, mean);
}

template <int From, int To, int RowCount>
void convert(const Rows& source, const Rows& result, size_t pairs, const Recipe& recipe) {
  // Copies, which the compiler knows that no store of pixels can change.
  const Rows in = source, out = result;
  const Mixer<From> mix(recipe);
  for (size_t pair = 0; pair < pairs; pair += kLanes) {
    Pixels rows[RowCount][2] = {};
    read<From>(in.at[0], pair, rows[0]);
    if constexpr (RowCount == 2) read<From>(in.at[1], pair, rows[1]);
    const Pixels mean = average<From, RowCount>(rows);
    write<To, kPackings[To].planeCount - 1>(out.at[0], pair, mix, rows[0], mean);
    if constexpr (RowCount == 2) write<To, 0>(out.at[1], pair, mix, rows[1], mean);
  }
}

void reorder(const Rows& source, const Rows& result, size_t pairs, const Recipe& recipe) {
  const Memory* in = reinterpret_cast<const Memory*>(source.at[0][0]);
  Memory* out = reinterpret_cast<Memory*>(result.at[0][0]);
  const Quads opacity = Quads{} + (uint32_t{recipe.opacity} << 8 * recipe.alphaByte);
  int shifts[kComponents];
  for (int byte = 0; byte < kComponents; byte++) shifts[byte] = 8 * recipe.order[byte];
  for (size_t i = 0; i < pairs * kMaxPairBytes / sizeof(Words); i++) {
    const Quads pixels = Quads(in[i]);
    Quads moved = opacity;
    for (int byte = 0; byte < kComponents; byte++)
      moved |= (pixels >> shifts[byte] & 255) << 8 * byte;
    out[i] = Words(moved);
  }
}

template <int From, int To, int RowCount>
constexpr RowKernel kernelFor() {
  constexpr bool wanted = RowCount == 1 ? From == kLikeRgba || To == kLikeRgba
                                        : To == kLikeI420 || (From == kLikeRgba && To == kLikeNv12);
  if constexpr (wanted) return convert<From, To, RowCount>;
  return nullptr;
}

template <int... I>
constexpr RowKernels allKernels(std::integer_sequence<int, I...>) {
  return {reorder, {kernelFor<I / 2 / kPackingCount, I / 2 % kPackingCount, I % 2 + 1>()...}};
}

constexpr RowKernels kKernels =
    allKernels(std::make_integer_sequence<int, 2 * kPackingCount * kPackingCount>());
