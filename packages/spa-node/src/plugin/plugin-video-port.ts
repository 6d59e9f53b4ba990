import { isDeepStrictEqual } from 'node:util';
import { createMemfd } from '@pipewire-ts/native-core/internal';
import type { Pod } from '@pipewire-ts/spa-pod';
import { DATA_TYPES, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { SHARED_BUFFERS, type BufferLayout } from '../graph/port.js';
import { sharedBlock, sharedMemoryParams, type BufferParams } from '../video/buffer-params.js';
import type { BufferSet } from '../video/buffer-set.js';
import { ownBlock } from '../video/own-blocks.js';
import { isPixelFormat, PIXEL_FORMATS } from '../video/pixel-formats.js';
import { planeLayout, planesInBlock } from '../video/plane-layout.js';
import { toOffers, type VideoInfo } from '../video/video-format.js';
import { VideoPort } from '../video/video-port.js';
import type { PluginCarrier } from './hosted-plugin.js';
import { closeFiles, duplicateLayouts, duplicator, filesOf } from './lent-files.js';
import type { PortState } from './messages.js';
import type { OwnBuffer, VideoPortDeclaration } from './port-types.js';

/** How long a buffer may stay busy after a consumer has gone, before it counts as abandoned. */
const ABANDONED_MS = 500;

const declarationOf = ({
  details,
}: PortState): Required<Pick<VideoPortDeclaration, 'formats' | 'buffers'>> => {
  const { formats = [{}], buffers = 8 } = details as VideoPortDeclaration;
  return { formats, buffers };
};

/** A video port whose formats and buffers a plugin's worker is told of. */
export class PluginVideoPort extends VideoPort {
  #declaration: ReturnType<typeof declarationOf>;
  #toldSet?: BufferSet;
  #negotiation = 0;
  #abandonTimer?: NodeJS.Timeout;

  constructor(
    private readonly node: PluginCarrier,
    id: number,
    props: Record<string, string>,
    state: PortState,
  ) {
    const declaration = declarationOf(state);
    const options = {
      offers: toOffers(declaration.formats, state.direction),
      buffers: declaration.buffers,
      allocates: true,
    };
    super(state.direction, id, props, options, {
      changed: () => node.emit('portChanged', this),
      failed: (error) => node.emit('failed', error),
    });
    this.#declaration = declaration;
  }

  /** Takes a new declaration. A `fresh` worker also has to be told what was negotiated. */
  follow(state: PortState, fresh: boolean): void {
    const declaration = declarationOf(state);
    const changed = !isDeepStrictEqual(declaration.formats, this.#declaration.formats);
    this.#declaration = declaration;
    if (fresh && this.info)
      this.node.plugin.tell({ type: 'format', slot: this.slot, format: this.info });
    if (fresh && !this.#bringsBuffers) this.#tellBuffers(true);
    if (changed || (fresh && this.#bringsBuffers))
      this.renegotiate(toOffers(declaration.formats, state.direction));
  }

  override setParam(id: number, param: Pod | null): boolean {
    const before = this.info;
    const changed = super.setParam(id, param);
    if (id !== PARAM_IDS.Format) return changed;
    this.#negotiation++;
    if (before ?? this.info)
      this.node.defer(this.node.plugin.ask({ type: 'format', slot: this.slot, format: this.info }));
    return changed;
  }

  override useBuffers(mix: number, layouts: readonly BufferLayout[]): void {
    super.useBuffers(mix, layouts);
    // Ours are told of once they have their chunks.
    if (this.direction === 'input' || layouts.length === 0) this.#tellBuffers();
  }

  override async allocateBuffers(
    blanks: readonly BufferLayout[],
  ): Promise<BufferLayout['blocks'][] | undefined> {
    this.dropBuffers();
    const { info, slot } = this;
    if (!info) return undefined;
    const negotiation = ++this.#negotiation;
    const memory = (['DmaBuf', 'MemFd'] as const).filter(
      (name) => blanks[0].blocks[0].type & (1 << DATA_TYPES[name]),
    );
    // The daemon may withdraw its memory while the worker allocates.
    const duplicate = duplicator();
    const areas = blanks.map(({ area }) => duplicate(area));
    let made: readonly OwnBuffer[] = [];
    try {
      const request = { type: 'allocate', slot, info, memory, count: blanks.length } as const;
      const own = this.#bringsBuffers
        ? await this.node.plugin.ask<OwnBuffer[] | undefined>(request)
        : undefined;
      made = own ?? blanks.map(() => sharedBuffer(info));
      if (negotiation !== this.#negotiation) return undefined;
      const planes = made.map((buffer) => blocksOf(info, buffer, blanks[0].blocks.length));
      const layouts = blanks.map(({ metas }, i) => {
        const blocks = planes[i].map((block) => ownBlock(made[i].memory, block));
        return { area: areas[i], metas, blocks };
      });
      this.useBuffers(SHARED_BUFFERS, layouts);
      const { buffers } = this.bufferSet!;
      buffers.forEach((buffer, i) =>
        planes[i].forEach(({ offset, stride, used }, block) =>
          buffer.setChunk(block, { offset, stride, size: used, flags: 0 }),
        ),
      );
      this.#tellBuffers();
      return buffers.map(({ layout }) => layout.blocks);
    } finally {
      closeFiles([...areas, ...made.flatMap(({ blocks }) => blocks)]);
    }
  }

  override setIo(...args: Parameters<VideoPort['setIo']>): void {
    super.setIo(...args);
    const set = this.bufferSet;
    if (!this.consumerLeft || this.direction === 'input' || !set) return;
    this.consumerLeft = false;
    const suspects = set.buffers.filter(({ busy }) => busy);
    clearTimeout(this.#abandonTimer);
    this.#abandonTimer = setTimeout(() => {
      if (set === this.bufferSet && suspects.some(({ busy }) => busy)) this.renegotiate();
    }, ABANDONED_MS).unref();
  }

  override release(): void {
    const hadFormat = this.info !== undefined;
    this.#negotiation++;
    super.release();
    if (hadFormat) this.node.plugin.tell({ type: 'format', slot: this.slot, format: undefined });
  }

  /** The worker maps them. */
  protected override admit(): void {}

  /** Which blocks the plugin's own buffers have is not known yet, but each plane can be given one. */
  protected override bufferParams(info: VideoInfo): BufferParams | undefined {
    if (!this.#bringsBuffers) return super.bufferParams(info);
    const {
      buffers: [entry],
      metas,
    } = sharedMemoryParams(info, this.#declaration.buffers, false, ['MemFd', 'DmaBuf']);
    const blocks = isPixelFormat(info.format) ? PIXEL_FORMATS[info.format].planes.length : 1;
    return { buffers: [{ ...entry, blocks, ...sharedBlock(info) }], metas };
  }

  get #bringsBuffers(): boolean {
    return this.direction === 'output' && this.node.plugin.state.bringsBuffers;
  }

  #tellBuffers(again = false): void {
    const set = this.bufferSet;
    if (set === this.#toldSet && !again) return;
    this.#toldSet = set;
    const layouts = duplicateLayouts(set?.buffers.map(({ layout }) => layout) ?? []);
    const command = {
      type: 'buffers',
      slot: this.slot,
      generation: set?.generation ?? 0,
      info: set?.info,
      layouts,
    } as const;
    if (!this.node.plugin.tell(command)) closeFiles(filesOf(layouts));
  }
}

function sharedBuffer(info: VideoInfo): OwnBuffer {
  const { size, stride } = sharedBlock(info);
  return {
    memory: 'MemFd',
    blocks: [{ fd: createMemfd('pipewire-ts-frame', size), size, offset: 0, stride }],
  };
}

/** A buffer as `count` blocks, each with the bytes that its chunk covers. */
function blocksOf(
  { format, width, height }: VideoInfo,
  { blocks }: OwnBuffer,
  count: number,
): (OwnBuffer['blocks'][0] & { used: number })[] {
  const [first] = blocks;
  const room = first.size - first.offset;
  if (!isPixelFormat(format)) return [{ ...first, used: room }];
  const { planes } = planeLayout(format, width, height);
  if (blocks.length > 1)
    return blocks.map((block, i) => ({ ...block, used: block.stride * planes[i].rows }));
  // Without a stride, only a size tells whether rows were added, and a driver rounds that up.
  const isOurs = room === sharedBlock({ format, width, height } as VideoInfo).size;
  const inner = planesInBlock(format, width, height, first.stride, isOurs ? room : 0);
  const endOf = (i: number): number =>
    inner[i + 1]?.offset ?? inner[i].offset + inner[i].stride * inner[i].rows;
  if (count === 1) return [{ ...first, used: endOf(inner.length - 1) }];
  return inner.map(({ offset, stride }, i) => ({
    ...first,
    offset: first.offset + offset,
    stride,
    used: endOf(i) - offset,
  }));
}
