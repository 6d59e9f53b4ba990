import { closeFd, createMemfd, drmCalls } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { closeSync, openSync } from 'node:fs';
import { formatDeviceId } from './device-id.js';
import { findDrmDevice } from './device-list.js';
import { DrmDevice } from './device.js';
import { DmaBuf } from './dma-buf.js';
import { attempt, checkInteger, closed, invalid } from './errors.js';

/** `/dev/udmabuf`, the system DMA heap, or a dumb buffer from a device's primary node. */
export type DmaBufSource = 'udmabuf' | 'heap' | DrmDevice;

const MOST_BYTES = 2 ** 30;

/**
 * Allocates a linear buffer of zeros: `size` bytes, at most 1 GiB, rounded up to whole pages. Without
 * a source it tries udmabuf and then the heap, and throws `ERR_UNSUPPORTED` if both fail.
 * @example
 * ```ts
 * const buffer = allocateDmaBuf(4096);
 * buffer.beginAccess('write');
 * buffer.map().fill(255);
 * buffer.endAccess('write');
 * buffer.close();
 * ```
 */
export function allocateDmaBuf(size: number, source?: DmaBufSource): DmaBuf {
  checkInteger('a size in bytes', size, 1, MOST_BYTES);
  const { pageBytes } = drmCalls();
  const rounded = Math.ceil(size / pageBytes) * pageBytes;
  if (source === undefined) return fromAny(rounded);
  if (source === 'udmabuf') return fromNode('/dev/udmabuf', 'r+', rounded, udmabuf);
  if (source === 'heap') {
    return fromNode('/dev/dma_heap/system', 'r', rounded, drmCalls().allocateFromHeap);
  }
  if (!(source instanceof DrmDevice)) throw invalid("'udmabuf', 'heap' or a DrmDevice", source);
  return fromNode(primaryNodeOf(source), 'r+', rounded, drmCalls().allocateDumb);
}

function fromAny(size: number): DmaBuf {
  const errors: Error[] = [];
  for (const source of ['udmabuf', 'heap'] as const) {
    try {
      return allocateDmaBuf(size, source);
    } catch (error) {
      errors.push(error as Error);
    }
  }
  const message = errors.map((error) => error.message).join('. ');
  throw new PipeWireError('ERR_UNSUPPORTED', message, { cause: new AggregateError(errors) });
}

function fromNode(
  path: string,
  flags: string,
  size: number,
  allocate: (node: number, size: number) => number,
): DmaBuf {
  return attempt(`allocate ${size} bytes from ${path}`, () => {
    const node = openSync(path, flags);
    let fd: number | undefined;
    try {
      fd = allocate(node, size);
      return DmaBuf.wrap(fd);
    } finally {
      if (fd !== undefined) closeFd(fd);
      closeSync(node);
    }
  });
}

function udmabuf(node: number, size: number): number {
  const memfd = createMemfd('pipewire-ts-udmabuf', size);
  try {
    return drmCalls().allocateUdmabuf(node, memfd, size);
  } finally {
    closeFd(memfd);
  }
}

/** A render node refuses to make dumb buffers. */
function primaryNodeOf(device: DrmDevice): string {
  const name = `DRM device ${formatDeviceId(device.id)} (${device.driver})`;
  if (device.fd < 0) throw closed(name);
  const path = findDrmDevice(device.id)?.primaryNode;
  if (path === undefined) {
    throw new PipeWireError('ERR_UNSUPPORTED', `The ${name} has no primary node for dumb buffers`);
  }
  return path;
}
