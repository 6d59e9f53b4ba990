// The kernel's interfaces for DRM and DMA-BUF, so that the addon builds without their headers.

#pragma once

#include <sys/ioctl.h>

#include <cstddef>
#include <cstdint>

namespace pwts::abi {

struct Version {
  int major, minor, patch;
  size_t nameLength;
  char* name;
  size_t dateLength;
  char* date;
  size_t descriptionLength;
  char* description;
};
struct Capability {
  uint64_t capability, value;
};
struct HandleOnly {
  uint32_t handle, pad;
};
struct Prime {
  uint32_t handle, flags;
  int32_t fd;
};
struct CreateDumb {
  uint32_t height, width, bitsPerPixel, flags, handle, pitch;
  uint64_t size;
};
struct SyncobjCreate {
  uint32_t handle, flags;
};
struct SyncobjFd {
  uint32_t handle, flags;
  int32_t fd;
  uint32_t pad;
};
struct SyncobjWait {
  uint64_t handles, points;
  int64_t timeout;
  uint32_t count, flags, firstSignalled, pad;
};
struct SyncobjPoints {
  uint64_t handles, points;
  uint32_t count, flags;
};
struct SyncobjTransfer {
  uint32_t source, target;
  uint64_t sourcePoint, targetPoint;
  uint32_t flags, pad;
};
struct SyncobjEventFd {
  uint32_t handle, flags;
  uint64_t point;
  int32_t fd;
  uint32_t pad;
};
struct DmaBufSync {
  uint64_t flags;
};
struct DmaBufSyncFile {
  uint32_t flags;
  int32_t fd;
};
struct UdmabufCreate {
  uint32_t memfd, flags;
  uint64_t offset, size;
};
struct HeapAllocation {
  uint64_t size;
  uint32_t fd, fdFlags;
  uint64_t heapFlags;
};

// An ioctl's number, tied to the type of its argument.
template <class Argument>
struct Request {
  unsigned long number;
};

template <class Argument>
constexpr Request<Argument> writes(unsigned type, unsigned number) {
  return {_IOW(type, number, Argument)};
}

template <class Argument>
constexpr Request<Argument> exchanges(unsigned type, unsigned number) {
  return {_IOWR(type, number, Argument)};
}

constexpr auto kVersion = exchanges<Version>('d', 0x00);
constexpr auto kGemClose = writes<HandleOnly>('d', 0x09);
constexpr auto kGetCapability = exchanges<Capability>('d', 0x0c);
constexpr auto kPrimeToFd = exchanges<Prime>('d', 0x2d);
constexpr auto kPrimeFromFd = exchanges<Prime>('d', 0x2e);
constexpr auto kCreateDumb = exchanges<CreateDumb>('d', 0xb2);
constexpr auto kSyncobjCreate = exchanges<SyncobjCreate>('d', 0xbf);
constexpr auto kSyncobjDestroy = exchanges<HandleOnly>('d', 0xc0);
constexpr auto kSyncobjToFd = exchanges<SyncobjFd>('d', 0xc1);
constexpr auto kSyncobjFromFd = exchanges<SyncobjFd>('d', 0xc2);
constexpr auto kSyncobjWait = exchanges<SyncobjWait>('d', 0xca);
constexpr auto kSyncobjQuery = exchanges<SyncobjPoints>('d', 0xcb);
constexpr auto kSyncobjTransfer = exchanges<SyncobjTransfer>('d', 0xcc);
constexpr auto kSyncobjSignal = exchanges<SyncobjPoints>('d', 0xcd);
constexpr auto kSyncobjEventFd = exchanges<SyncobjEventFd>('d', 0xcf);
constexpr auto kDmaBufSync = writes<DmaBufSync>('b', 0);
constexpr auto kDmaBufExportSyncFile = exchanges<DmaBufSyncFile>('b', 2);
constexpr auto kDmaBufImportSyncFile = writes<DmaBufSyncFile>('b', 3);
constexpr auto kUdmabufCreate = writes<UdmabufCreate>('u', 0x42);
constexpr auto kHeapAllocate = exchanges<HeapAllocation>('H', 0);

constexpr uint64_t kCapabilityTimelines = 0x14;
constexpr uint32_t kAsSyncFile = 1, kWaitForSubmit = 2, kWaitAvailable = 4;
constexpr uint32_t kSyncRead = 1, kSyncWrite = 2, kSyncEnd = 4;
constexpr uint32_t kUdmabufCloseOnExec = 1;
constexpr long kDmaBufMagic = 0x444d4142;

}  // namespace pwts::abi
