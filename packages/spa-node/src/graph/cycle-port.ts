import {
  mapMemory,
  releaseHandle,
  type CycleBuffer,
  type CyclePort,
} from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';
import { chunkOffset, Port, SHARED_BUFFERS, type BufferLayout } from './port.js';

/** A port whose buffers the realtime cycle itself reads or fills, each within one cycle. */
export abstract class CycleFilledPort extends Port {
  readonly #buffers = new Map<number, CycleBuffer[]>();

  useBuffers(mix: number, layouts: readonly BufferLayout[]): void {
    for (const { chunk, data } of this.#buffers.get(mix) ?? []) {
      releaseHandle(chunk.mapping);
      releaseHandle(data.mapping);
    }
    this.#buffers.delete(mix);
    if (layouts.length > 0) this.#buffers.set(mix, layouts.map(mapBuffer));
  }

  snapshot(): CyclePort {
    const buffersOf = (mix: number): CycleBuffer[] => this.#buffers.get(mix) ?? [];
    return {
      kind: this.kind,
      slot: this.slot,
      buffers: buffersOf(SHARED_BUFFERS),
      mixes: this.mixes.map(([id, mix]) => ({ ...mix, buffers: buffersOf(id) })),
    };
  }

  protected hasBuffers(mix: number): boolean {
    return this.#buffers.has(mix);
  }

  protected dropBuffers(): void {
    for (const mix of this.#buffers.keys()) this.useBuffers(mix, []);
  }
}

/** Each use gets a mapping of its own, as the daemon may withdraw memory before ending its use. */
function mapBuffer(layout: BufferLayout): CycleBuffer {
  const {
    area,
    blocks: [block],
  } = layout;
  if (block?.type !== DATA_TYPES.MemPtr && block?.type !== DATA_TYPES.MemFd) {
    throw new PipeWireError(
      'ERR_UNSUPPORTED',
      `The port needs shared memory, not data of type ${block?.type}.`,
    );
  }
  const mapping = mapMemory(area.fd, area.offset, area.size);
  const data =
    block.type === DATA_TYPES.MemPtr
      ? { mapping, offset: block.offset - area.offset }
      : { mapping: mapMemory(block.fd, block.offset, block.size), offset: 0 };
  return { chunk: { mapping, offset: chunkOffset(layout) }, data, size: block.size };
}
