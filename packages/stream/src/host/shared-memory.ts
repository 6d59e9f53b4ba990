import type { ClientNodeInterface, EventsOf, Session } from '@pipewire-ts/client/internal';
import {
  holdEventFd,
  mapMemory,
  type CycleTarget,
  type Mapping,
} from '@pipewire-ts/native-core/internal';
import type { BufferLayout } from '@pipewire-ts/spa-node/internal';
import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';

type WireBuffer = EventsOf<typeof ClientNodeInterface>['portUseBuffers']['buffers'][number];
type Area = Pick<WireBuffer, 'memId' | 'offset' | 'size'>;

/**
 * Each use of memory gets a separate mapping, as the daemon may withdraw memory that is still in
 * use.
 */
export function mapArea(session: Session, { memId, offset, size }: Area): Mapping {
  return mapMemory(session.memory(memId).fd, offset, size);
}

export function mapTarget(session: Session, area: Area, fd: number): CycleTarget {
  return { activation: { mapping: mapArea(session, area), offset: 0 }, wake: holdEventFd(fd) };
}

/**
 * Looks up the memory that a buffer names by id. In a `blank` buffer, which we are to allocate,
 * types are only masks.
 */
export function layoutOf(session: Session, buffer: WireBuffer, blank: boolean): BufferLayout {
  const area = { fd: session.memory(buffer.memId).fd, offset: buffer.offset, size: buffer.size };
  const blocks = buffer.blocks.map(({ type, data, flags, mapOffset, maxSize: size }) =>
    type === DATA_TYPES.MemId && !blank
      ? { ...session.memory(data), flags, offset: mapOffset, size }
      : { type, flags, fd: area.fd, offset: area.offset + data, size },
  );
  return { area, metas: buffer.metas, blocks };
}
