import { isDeepStrictEqual } from 'node:util';
import type { OwnBuffer, VideoInfo, VideoPortDeclaration } from '@pipewire-ts/spa-node';
import {
  closeFiles,
  dmaBufParams,
  duplicateLayouts,
  duplicator,
  filesOf,
  findMeta,
  isPixelFormat,
  PIXEL_FORMATS,
  sharedBlock,
  sharedMemoryParams,
  toOffers,
  type Agreement,
  type AllocatedBuffer,
  type BufferLayout,
  type BufferParams,
  type FormatOffer,
  type PortState,
} from '@pipewire-ts/spa-node/internal';
import type { Pod } from '@pipewire-ts/spa-pod';
import { DATA_TYPES, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { SHARED_BUFFERS } from '../graph/port.js';
import type { BufferSet } from '../video/buffer-set.js';
import { capabilitiesIn, VideoPort } from '../video/video-port.js';
import type { PluginCarrier } from './hosted-plugin.js';
import { sharedBuffer, toAllocated } from './own-buffers.js';

/** How long a buffer may stay busy after a consumer has gone, before it counts as abandoned. */
const ABANDONED_MS = 500;

type Declaration = Required<Pick<VideoPortDeclaration, 'formats' | 'buffers'>> &
  Pick<PortState, 'direction' | 'negotiated'>;

function declarationOf({ details, direction, negotiated }: PortState): Declaration {
  const { formats = [{}], buffers = 8 } = details as VideoPortDeclaration;
  return { formats, buffers, direction, negotiated };
}

/** For a port with `dmaBuf`, the worker has worked out the entries. */
function offersOf({ formats, direction, negotiated }: Declaration): FormatOffer[] {
  const offers = toOffers(formats, direction);
  return negotiated?.entries ? [{ ...offers[0], entries: negotiated.entries }] : offers;
}

/** A plugin's video port. It passes its formats and buffers on to the plugin's worker. */
export class PluginVideoPort extends VideoPort {
  #declaration: Declaration;
  /** The last PeerCapability param, kept for the new worker after a reload. */
  #peers: Pod | null = null;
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
      offers: offersOf(declaration),
      buffers: declaration.buffers,
      allocates: true,
    };
    super(state.direction, id, props, options, {
      changed: () => node.emit('portChanged', this),
      failed: (error) => node.emit('failed', error),
    });
    this.#declaration = declaration;
    this.#publishCapability();
  }

  /** Takes a new declaration. A `fresh` worker also has to be told what was negotiated. */
  follow(state: PortState, fresh: boolean): void {
    const before = this.#declaration;
    const { negotiated } = (this.#declaration = declarationOf(state));
    // Buffers that the old worker has made or imported are of no use to a new worker.
    const restarts = fresh && (this.#bringsBuffers || Boolean(negotiated ?? before.negotiated));
    if (fresh && this.info && this.info.modifier === undefined)
      this.node.plugin.tell({ type: 'format', slot: this.slot, format: this.info });
    if (fresh && !restarts) this.#tellBuffers(true);
    if (restarts && this.#peers) this.#tellPeers();
    if (!isDeepStrictEqual(negotiated?.capability, before.negotiated?.capability))
      this.#publishCapability();
    if (restarts || !isDeepStrictEqual(this.#declaration, before))
      this.renegotiate(offersOf(this.#declaration));
  }

  override setParam(id: number, param: Pod | null): boolean {
    if (id !== PARAM_IDS.Format) return super.setParam(id, param);
    const before = this.info;
    this.#negotiation++;
    const changed = super.setParam(id, param);
    if (before ?? this.info) this.node.defer(this.#tellFormat());
    return changed;
  }

  override useBuffers(mix: number, layouts: readonly BufferLayout[]): void {
    super.useBuffers(mix, layouts);
    // An output's buffers go to the worker from `allocateBuffers`, once they have their chunks.
    if (this.direction === 'input' || layouts.length === 0) this.#tellBuffers();
    if (this.direction === 'input' && layouts.length > 0) this.#awaitOffers();
  }

  override async allocateBuffers(
    blanks: readonly BufferLayout[],
  ): Promise<BufferLayout['blocks'][] | undefined> {
    this.dropBuffers();
    const { info } = this;
    if (!info) return undefined;
    const negotiation = ++this.#negotiation;
    // The daemon may withdraw its memory while the worker allocates.
    const duplicate = duplicator();
    const areas = blanks.map(({ area }) => duplicate(area));
    let made: readonly (OwnBuffer | AllocatedBuffer)[] = [];
    try {
      made = await this.#allocate(info, blanks);
      if (negotiation !== this.#negotiation || made.length === 0) return undefined;
      const allocated = made.map((buffer) =>
        'chunks' in buffer ? buffer : toAllocated(info, buffer, blanks[0].blocks.length),
      );
      this.useBuffers(
        SHARED_BUFFERS,
        blanks.map(({ metas }, i) => ({ area: areas[i], metas, blocks: allocated[i].blocks })),
      );
      const { buffers } = this.bufferSet!;
      buffers.forEach((buffer, i) =>
        allocated[i].chunks.forEach((chunk, block) => buffer.setChunk(block, chunk)),
      );
      this.#tellBuffers();
      return buffers.map(({ layout }) => layout.blocks);
    } finally {
      closeFiles([...areas, ...made.flatMap(({ blocks }): readonly { fd: number }[] => blocks)]);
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
    if (this.#peers) this.takePeers(null);
    if (hadFormat) this.node.plugin.tell({ type: 'format', slot: this.slot, format: undefined });
  }

  protected override get takesModifiers(): boolean {
    return this.#declaration.negotiated !== undefined;
  }

  protected override get takesCameraBuffers(): boolean {
    return this.#declaration.negotiated?.takesCameraBuffers ?? false;
  }

  protected override takePeers(param: Pod | null): void {
    this.#peers = param;
    this.#tellPeers();
    if (param) this.#awaitOffers();
  }

  /** Does nothing, because the worker maps the buffers. */
  protected override admit(): void {}

  protected override bufferParams(info: VideoInfo): BufferParams | undefined {
    if (info.modifier !== undefined) return void this.node.defer(this.#agree(info));
    if (!this.#bringsBuffers) return super.bufferParams(info);
    // The blocks of the plugin's buffers are not known yet. Any layout fits one block for each
    // plane.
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

  async #agree(info: VideoInfo): Promise<void> {
    const { node, slot } = this;
    const negotiation = this.#negotiation;
    const agreed = await node.plugin.ask<Agreement | undefined>({ type: 'agree', slot, info });
    if (!agreed || negotiation !== this.#negotiation) return;
    this.askForBuffers(info, dmaBufParams(this.#declaration.buffers, agreed));
    node.emit('portChanged', this);
    await this.#tellFormat();
  }

  async #allocate(
    info: VideoInfo,
    blanks: readonly BufferLayout[],
  ): Promise<readonly (OwnBuffer | AllocatedBuffer)[]> {
    const { plugin } = this.node;
    const request = { slot: this.slot, info, count: blanks.length };
    const [blank] = blanks;
    if (info.modifier !== undefined) {
      const timelines = findMeta(blank, 'SyncTimeline') !== undefined;
      return (
        (await plugin.ask<AllocatedBuffer[] | undefined>({
          type: 'allocateDmaBufs',
          ...request,
          timelines,
        })) ?? []
      );
    }
    const memory = (['DmaBuf', 'MemFd'] as const).filter(
      (name) => blank.blocks[0].type & (1 << DATA_TYPES[name]),
    );
    const own = this.#bringsBuffers
      ? await plugin.ask<OwnBuffer[] | undefined>({ type: 'allocate', ...request, memory })
      : undefined;
    return own ?? blanks.map(() => sharedBuffer(info));
  }

  #publishCapability(): void {
    const info = this.#declaration.negotiated?.capability;
    this.params.set('Capability', ...(info ? [{ info }] : []));
  }

  #tellPeers(): void {
    if (!this.takesModifiers) return;
    const capabilities = capabilitiesIn(this.#peers);
    this.node.plugin.tell({ type: 'peers', slot: this.slot, capabilities });
  }

  /**
   * Delays the reply to the daemon until the worker has caught up, as the worker may change the
   * offers.
   */
  #awaitOffers(): void {
    if (this.takesModifiers) this.node.defer(this.node.plugin.ask({ type: 'ping' }));
  }

  #tellFormat(): Promise<void> {
    return this.node.plugin.ask({ type: 'format', slot: this.slot, format: this.info });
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
