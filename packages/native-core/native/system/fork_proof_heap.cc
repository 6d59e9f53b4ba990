// The addon's own operator new, whose memory never faults. Whatever a processor allocates is
// thereby fit for the data thread. The linker's -Bsymbolic keeps all of the addon's code, the
// standard library's templates included, on this heap and off Node's.

// AddressSanitizer finds errors only in memory from its own allocator.
#ifndef __SANITIZE_ADDRESS__

#include <algorithm>
#include <bit>
#include <mutex>
#include <new>
#include <utility>

#include "system/pages.h"

namespace pwts {
namespace {

// Blocks up to this size are powers of two, which are cut from slabs and kept for reuse. A larger
// block is a mapping of its own.
constexpr size_t kLargestPooledBytes = 8 << 10, kSlabBytes = 64 << 10;

// Lies just before each allocation.
struct alignas(__STDCPP_DEFAULT_NEW_ALIGNMENT__) Header {
  uint8_t* block;
  size_t blockBytes;
};

struct FreeBlock {
  FreeBlock* next;
};

constinit std::mutex mutex;
// Indexed by the logarithm of the size.
FreeBlock* freeBlocks[std::bit_width(kLargestPooledBytes)];
uint8_t* slab;
size_t slabBytesLeft;

uint8_t* mapPages(size_t bytes) {
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  makeForkProof(pages, bytes);
  return static_cast<uint8_t*>(pages);
}

uint8_t* takePooled(size_t bytes) {
  const std::lock_guard lock(mutex);
  if (FreeBlock*& first = freeBlocks[std::countr_zero(bytes)])
    return reinterpret_cast<uint8_t*>(std::exchange(first, first->next));
  if (slabBytesLeft < bytes) {
    slab = mapPages(kSlabBytes);
    slabBytesLeft = kSlabBytes;
  }
  return slab + (slabBytesLeft -= bytes);
}

void* allocate(size_t bytes, size_t alignment) {
  alignment = std::max(alignment, sizeof(Header));
  if (bytes > PTRDIFF_MAX - alignment) throw std::bad_alloc();
  const size_t needed = std::max<size_t>(bytes, 1) + alignment;
  const bool pooled = needed <= kLargestPooledBytes;
  const size_t blockBytes = pooled ? std::bit_ceil(needed) : needed;
  uint8_t* const block = pooled ? takePooled(blockBytes) : mapPages(blockBytes);
  uint8_t* const memory = block + alignment - reinterpret_cast<uintptr_t>(block) % alignment;
  reinterpret_cast<Header*>(memory)[-1] = {block, blockBytes};
  return memory;
}

void release(void* memory) {
  if (!memory) return;
  const auto [block, blockBytes] = static_cast<Header*>(memory)[-1];
  if (blockBytes > kLargestPooledBytes) return void(munmap(block, blockBytes));
  const std::lock_guard lock(mutex);
  FreeBlock*& first = freeBlocks[std::countr_zero(blockBytes)];
  first = new (block) FreeBlock{first};
}

}  // namespace
}  // namespace pwts

// The standard library's forms for arrays and std::nothrow call these.
void* operator new(size_t bytes) { return pwts::allocate(bytes, 0); }
void* operator new(size_t bytes, std::align_val_t alignment) {
  return pwts::allocate(bytes, static_cast<size_t>(alignment));
}
void operator delete(void* memory) noexcept { pwts::release(memory); }
void operator delete(void* memory, size_t) noexcept { pwts::release(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { pwts::release(memory); }
void operator delete(void* memory, size_t, std::align_val_t) noexcept { pwts::release(memory); }

#endif
