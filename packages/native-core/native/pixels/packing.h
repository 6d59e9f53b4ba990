#pragma once

#include <cstddef>
#include <iterator>

namespace pwts::pixels {

constexpr int kMaxPlanes = 3, kMaxPairBytes = 8;
constexpr int kColors = 3, kAlpha = 3, kComponents = 4;

// How the bytes of two neighbouring pixels lie in memory. Its name has a digit for each byte, and a
// space between planes. 0 to 2 are the colour components as they first appear, and 3 is alpha or
// padding. A component that appears once belongs to both pixels.
struct Packing {
  struct Plane {
    int bytes = 0;
    int component[kMaxPairBytes] = {};
    // 0 for the left pixel, 1 for the right one.
    int side[kMaxPairBytes] = {};

    // Whether a row can end after a left pixel.
    constexpr bool splits() const {
      for (int byte = 0; byte < bytes; byte++)
        if (side[byte] != (byte >= bytes / 2)) return false;
      return bytes % 2 == 0;
    }

    constexpr size_t rowBytes(size_t width) const {
      return splits() ? width * bytes / 2 : (width + 1) / 2 * bytes;
    }
  };

  constexpr Packing(const char* digits) : name(digits) {
    for (; *digits; digits++) {
      if (*digits == ' ') {
        planeCount++;
        continue;
      }
      Plane& plane = planes[planeCount - 1];
      plane.component[plane.bytes] = *digits - '0';
      plane.side[plane.bytes++] = samples[*digits - '0']++;
    }
  }

  const char* name;
  int planeCount = 1;
  Plane planes[kMaxPlanes] = {};
  // How many bytes each component has in a pair.
  int samples[kComponents] = {};
};

// The order of the colours is left to the matrix, so BGRx is packed as RGBA is, and NV21 as NV12.
constexpr Packing kPackings[] = {"01230123", "00 1 2", "00 12",    "30123012", "012012",
                                 "0102",     "0121",   "00 11 22", "00 1212",  "00"};
constexpr int kPackingCount = std::size(kPackings);
constexpr int kLikeRgba = 0, kLikeI420 = 1, kLikeNv12 = 2;

}  // namespace pwts::pixels
