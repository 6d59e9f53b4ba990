import {
  mapMemory,
  releaseHandle,
  type CycleBuffer,
  type CyclePort,
} from '@pipewire-ts/native-core/internal';
import { chunkOffset, type BufferLayout } from '@pipewire-ts/spa-node/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';
import { Port, SHARED_BUFFERS } from './port.js';

const [CHUNK_BYTES, WORD_BYTES] = [16, 4];

/** A port whose buffers the realtime cycle itself reads or fills, each within one cycle. */
export abstract class CycleFilledPort extends Port {
  /** How many blocks of each buffer the port uses. */
  protected blocks = 1;
  readonly #buffers = new Map<number, CycleBuffer[]>();

  useBuffers(mix: number, layouts: readonly BufferLayout[]): void {
    for (const { chunk, data } of this.#buffers.get(mix) ?? []) {
      releaseHandle(chunk.mapping);
      releaseHandle(data.mapping);
    }
    this.#buffers.delete(mix);
    if (layouts.length === 0) return;
    const buffers: CycleBuffer[] = [];
    this.#buffers.set(mix, buffers);
    try {
      for (const layout of layouts)
        for (let index = 0; index < this.blocks; index++) buffers.push(mapBlock(layout, index));
    } catch (error) {
      this.useBuffers(mix, []);
      throw error;
    }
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

  protected allBlocksHold(bytes: number): boolean {
    return [...this.#buffers.values()].flat().every(({ size }) => size >= bytes);
  }

  protected hasBuffers(mix: number): boolean {
    return this.#buffers.has(mix);
  }

  protected dropBuffers(): void {
    for (const mix of this.#buffers.keys()) this.useBuffers(mix, []);
  }
}

/** Each use gets a separate mapping, as the daemon may withdraw memory that a port still uses. */
function mapBlock(layout: BufferLayout, index: number): CycleBuffer {
  const { area } = layout;
  const block = layout.blocks[index];
  if (block?.type !== DATA_TYPES.MemPtr && block?.type !== DATA_TYPES.MemFd) {
    throw new PipeWireError(
      'ERR_UNSUPPORTED',
      `The port needs shared memory, not data of type ${block?.type}.`,
    );
  }
  // In PipeWire 0.3.48, the area's size covers only the first block.
  const inlineEnd = block.type === DATA_TYPES.MemPtr ? block.offset + block.size - area.offset : 0;
  const size = Math.max(area.size, inlineEnd);
  const chunkAt = chunkOffset(layout) + index * CHUNK_BYTES;
  // Refusing a bad buffer here fails only this link. The cycle would refuse the whole node.
  if ((area.offset | block.offset) % WORD_BYTES !== 0 || chunkAt + CHUNK_BYTES > size)
    throw new PipeWireError(
      'ERR_UNSUPPORTED',
      `The port needs buffers that hold their chunks and start at a multiple of ${WORD_BYTES} bytes.`,
    );
  const mapping = mapMemory(area.fd, area.offset, size);
  try {
    const data =
      block.type === DATA_TYPES.MemPtr
        ? { mapping, offset: block.offset - area.offset }
        : { mapping: mapMemory(block.fd, block.offset, block.size), offset: 0 };
    return { chunk: { mapping, offset: chunkAt }, data, size: block.size };
  } catch (error) {
    releaseHandle(mapping);
    throw error;
  }
}
