// Included once for each instruction set, inside a namespace that defines kLanes.

using Vector = float __attribute__((vector_size(kLanes * sizeof(float)), aligned(4), may_alias));
using Quad = float __attribute__((vector_size(16), aligned(4), may_alias));
using Indices = int32_t __attribute__((vector_size(kLanes * sizeof(int32_t))));

template <int... Lane>
constexpr Indices numberLanes(std::integer_sequence<int, Lane...>) {
  return Indices{Lane...};
}
constexpr Indices kLane = numberLanes(std::make_integer_sequence<int, kLanes>());

inline const Vector& vectorAt(const float* at) { return *reinterpret_cast<const Vector*>(at); }
inline Vector& vectorAt(float* at) { return *reinterpret_cast<Vector*>(at); }
