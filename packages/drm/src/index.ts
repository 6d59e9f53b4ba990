export { PipeWireError } from '@pipewire-ts/spa-pod';
export { allocateDmaBuf, type DmaBufSource } from './allocate.js';
export { formatDeviceId, makeDeviceId } from './device-id.js';
export { listDrmDevices, type DrmDeviceInfo } from './device-list.js';
export { DrmDevice, type ImportedBuffer } from './device.js';
export { DmaBuf, type AccessMode } from './dma-buf.js';
export { formatOfFourcc, fourccName, fourccOf, type FourccFormat } from './fourcc.js';
export { MODIFIER_INVALID, MODIFIER_LINEAR, modifierName } from './modifier.js';
export { SyncTimeline, type PointWaitOptions } from './timeline.js';
export { waitForSyncFile, type WaitOptions } from './wait.js';
export { allocateImage, type DmaBufImage, type ImagePlane } from './image.js';
export type {
  Allocation,
  AllocationRequest,
  DeviceFormat,
  DmaBufOptions,
} from './negotiation/options.js';
export { dmaBufSupport } from './negotiation/support.js';
