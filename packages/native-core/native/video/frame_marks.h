#pragma once

#include <algorithm>
#include <atomic>
#include <span>
#include <utility>

#include "cycle/shared_layout.h"

namespace pwts {

struct RegionMeta {
  int32_t x, y, width, height;
};

struct CursorMeta {
  uint32_t id, flags;
  int32_t x, y, hotspotX, hotspotY;
  uint32_t bitmapOffset;
};

struct HeaderMeta {
  uint32_t flags, offset;
  int64_t pts, dtsOffset;
  uint64_t sequence;
};

// What the cycle reads of a video buffer, in memory that the producer can write at any time.
struct FrameMarks {
  // A box's left, top, right and bottom, in 16 bits each.
  static constexpr uint64_t kNoDamage = 0, kAllDamaged = 0xffff'ffff;

  // The count of its users. This and the metas can be absent.
  std::atomic<uint32_t>* busy = nullptr;
  const Chunk* chunk = nullptr;
  const CursorMeta* cursor = nullptr;
  const HeaderMeta* header = nullptr;
  std::span<const RegionMeta> damage;
  // A DMA-BUF's producer need not give sizes.
  bool dmaBuf = false;

  bool hasPicture() const {
    return !(readOnce(chunk->flags) & Chunk::kCorrupted) && (dmaBuf || readOnce(chunk->size) > 0);
  }

  // Orders a producer's frames. Older releases of mutter give them a time but no number.
  // Only one of the two counts, as a header can be read while it is half written.
  using Stamp = std::pair<uint64_t, int64_t>;
  Stamp stamp() const {
    if (!header) return {};
    const uint64_t sequence = readOnce(header->sequence);
    return {sequence, sequence ? 0 : readOnce(header->pts)};
  }

  bool hasCursorBitmap() const {
    return cursor && readOnce(cursor->id) != 0 && readOnce(cursor->bitmapOffset) != 0;
  }

  // The box around all that a picture has changed. One that does not say has changed everything.
  uint64_t damagedBox() const {
    const auto side = [](int64_t value) { return std::clamp<int64_t>(value, 0, 0xffff); };
    int64_t left = 0xffff, top = 0xffff, right = 0, bottom = 0;
    for (const RegionMeta& region : damage) {
      const int64_t x = readOnce(region.x), width = readOnce(region.width);
      const int64_t y = readOnce(region.y), height = readOnce(region.height);
      if (width <= 0 || height <= 0) break;
      left = std::min(left, side(x));
      top = std::min(top, side(y));
      right = std::max(right, side(x + width));
      bottom = std::max(bottom, side(y + height));
    }
    if (right <= left || bottom <= top) return kAllDamaged;
    return uint64_t(left) << 48 | uint64_t(top) << 32 | uint64_t(right) << 16 | uint64_t(bottom);
  }
};

}  // namespace pwts
