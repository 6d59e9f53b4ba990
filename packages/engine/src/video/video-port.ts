import {
  closeFd,
  createMemfd,
  PORT_KINDS,
  type CyclePort,
} from '@pipewire-ts/native-core/internal';
import type { DmaBufSupport, VideoInfo } from '@pipewire-ts/spa-node';
import {
  admitBuffers,
  dmaBufBlocks,
  dmaBufChunks,
  dmaBufParams,
  findMeta,
  ownBlock,
  sharedBlock,
  sharedMemoryParams,
  toVideoInfo,
  type BufferLayout,
  type BufferParams,
  type DmaBufAllocation,
  type DmaBufSession,
  type FormatOffer,
} from '@pipewire-ts/spa-node/internal';
import {
  decodeParam,
  type Direction,
  type Format,
  type Pod,
  type VideoFormat,
} from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { Port, SHARED_BUFFERS } from '../graph/port.js';
import { BufferSet } from './buffer-set.js';

export interface VideoPortOptions {
  offers: FormatOffer[];
  /** How many buffers to ask for. */
  buffers: number;
  /** For an output: whether the port allocates its shared memory, instead of the daemon. */
  allocates: boolean;
  dmaBuf?: DmaBufSupport;
}

/** What a video port tells its node. */
export interface VideoPortOwner {
  /** The port's params have changed, and not at the host's request. */
  changed(): void;
  failed: (error: Error) => void;
  /** Called just before the port releases this set of buffers. */
  retiring?(set: BufferSet): void;
}

/** Each peer's capability, from a PeerCapability param. */
export function capabilitiesIn(param: Pod | null): Record<string, string>[] {
  const peers = param ? decodeParam('PeerCapability', param).peers : [];
  return peers.map((peer) => peer.param?.info ?? {});
}

const SETTLE_MS = 200;

/** Negotiates a picture's format and memory. An input takes frames from its first link alone. */
export class VideoPort extends Port {
  readonly kind = PORT_KINDS.video;
  readonly dmaBuf?: DmaBufSession;
  /** The agreed format, once it is complete enough to allocate buffers for. */
  info?: VideoInfo;
  /**
   * Whether a consumer has gone since the buffers were made. That consumer may have left some busy.
   */
  consumerLeft = false;
  /** What the port can send or take, until `renegotiate`. */
  offers: FormatOffer[];
  /** The EnumFormat entries that peers see, including the entries for DMA-BUFs. */
  entries: VideoFormat[] = [];
  /**
   * Whether the last format was refused for being DMA-BUF. A daemon sets such a format on this port
   * if another consumer of the source has DMA-BUFs.
   */
  refusedDmaBufs = false;
  readonly #options: VideoPortOptions;
  readonly #owner: VideoPortOwner;
  readonly #sets = new Map<number, BufferSet>();
  #answering = false;
  #keepsSharedMemory = false;

  constructor(
    direction: Direction,
    id: number,
    props: Record<string, string>,
    options: VideoPortOptions,
    owner: VideoPortOwner,
  ) {
    super(direction, id, props, { Capability: 'read', PeerCapability: 'write' });
    this.#options = options;
    this.#owner = owner;
    this.offers = options.offers;
    this.allocates = direction === 'output' && options.allocates;
    this.dmaBuf = options.dmaBuf?.attach({
      direction,
      changed: () => this.renegotiate(),
      failed: owner.failed,
    });
    if (this.dmaBuf) this.params.set('Capability', { info: this.dmaBuf.capability });
    this.#publishOffers();
  }

  /** The nanoseconds between frames; 0 if that is not known. */
  get framePeriod(): number {
    const rate = this.info?.framerate || (this.info?.maxFramerate ?? 0);
    return rate > 0 ? Math.round(1e9 / rate) : 0;
  }

  /** The buffers in use. */
  get bufferSet(): BufferSet | undefined {
    return this.#sets.values().next().value;
  }

  /** Has the links negotiate a format and buffers again, with new `offers` or the current ones. */
  renegotiate(offers = this.offers): void {
    this.offers = offers;
    this.#publishOffers();
    // While the port is answering a format, the new offers are announced together with that format.
    if (!this.#answering) this.#owner.changed();
  }

  override setParam(id: number, param: Pod | null): boolean {
    if (id === PARAM_IDS.Format) this.info = undefined;
    if (id !== PARAM_IDS.PeerCapability) return super.setParam(id, param);
    this.#considerSharing(param);
    this.takePeers(param);
    return false;
  }

  useBuffers(mix: number, layouts: readonly BufferLayout[]): void {
    const old = this.#sets.get(mix);
    if (old) this.#owner.retiring?.(old);
    this.#sets.delete(mix);
    old?.release();
    if (layouts.length === 0) return;
    if (!this.info) return this.#askForFixedFormat();
    this.#sets.set(mix, new BufferSet(this.info, layouts));
    this.consumerLeft = false;
    if (this.direction === 'input') this.admit(this.#sets.get(mix)!);
  }

  override allocateBuffers(
    layouts: readonly BufferLayout[],
  ): ReturnType<NonNullable<Port['allocateBuffers']>> {
    this.dropBuffers();
    const { info } = this;
    if (!info) return undefined;
    const allocations: DmaBufAllocation[] = [];
    const memfds: number[] = [];
    const blocksFor = (layout: BufferLayout): BufferLayout['blocks'] => {
      if (info.modifier === undefined) {
        const { size } = sharedBlock(info);
        memfds.push(createMemfd('pipewire-ts-frame', size));
        return [ownBlock('MemFd', { fd: memfds.at(-1)!, size })];
      }
      allocations.push(this.dmaBuf!.allocate(info, findMeta(layout, 'SyncTimeline') !== undefined));
      return dmaBufBlocks(allocations.at(-1)!, info);
    };
    try {
      this.useBuffers(
        SHARED_BUFFERS,
        layouts.map((layout) => ({ ...layout, blocks: blocksFor(layout) })),
      );
    } catch (error) {
      for (const allocation of allocations) allocation.close();
      throw error;
    } finally {
      memfds.forEach((fd) => closeFd(fd));
    }
    const { buffers } = this.bufferSet!;
    allocations.forEach((allocation, i) => {
      buffers[i].attachment = allocation;
      dmaBufChunks(allocation).forEach((chunk, block) => buffers[i].setChunk(block, chunk));
    });
    return buffers.map(({ layout }) => layout.blocks);
  }

  override setIo(...[mix, mapping, async]: Parameters<Port['setIo']>): void {
    if (!mapping && this.mixes.some(([id]) => id === mix)) this.consumerLeft = true;
    super.setIo(mix, mapping, async);
  }

  snapshot(): CyclePort {
    const [active] = this.#sets.keys();
    const mixes = this.mixes.filter(([id]) => this.direction === 'output' || id === active);
    return {
      kind: this.kind,
      slot: this.slot,
      generation: mixes.length > 0 ? this.bufferSet?.generation : 0,
      buffers: [],
      mixes: mixes.map(([, mix]) => ({ ...mix, buffers: [] })),
      frames: mixes.length > 0 ? this.bufferSet?.pool.handle : undefined,
    };
  }

  override release(): void {
    super.release();
    this.info = undefined;
    this.refusedDmaBufs = false;
    this.#considerSharing(null);
  }

  /** Whether the port negotiates DMA-BUF modifiers. */
  protected get takesModifiers(): boolean {
    return this.dmaBuf !== undefined;
  }

  protected get takesCameraBuffers(): boolean {
    return this.dmaBuf?.takesCameraBuffers ?? false;
  }

  protected takePeers(param: Pod | null): void {
    const peers = this.dmaBuf ? capabilitiesIn(param) : [];
    if (peers.length > 0) this.dmaBuf!.setPeers(peers);
  }

  protected admit({ info, buffers }: BufferSet): void {
    try {
      admitBuffers(this.dmaBuf, info, buffers);
    } catch (error) {
      this.#owner.failed(error as Error);
    }
  }

  protected hasBuffers(mix: number): boolean {
    return this.#sets.has(mix);
  }

  protected dropBuffers(): void {
    for (const mix of this.#sets.keys()) this.useBuffers(mix, []);
  }

  protected adoptFormat(format: Format): void {
    const info = format.mediaType === 'video' ? toVideoInfo(format) : undefined;
    this.refusedDmaBufs = info?.modifier !== undefined && !this.takesModifiers;
    if (!info || this.refusedDmaBufs) this.refuse('the video formats that it offers', format);
    this.#answering = true;
    const params = this.bufferParams(info);
    this.#answering = false;
    this.askForBuffers(info, params);
  }

  /**
   * Publishes the buffers that the format needs. Without `params`, the port cannot take buffers
   * yet.
   */
  protected askForBuffers(info: VideoInfo, params: BufferParams | undefined): void {
    this.info = params && info;
    this.params.set('Buffers', ...(params?.buffers ?? []));
    this.params.set('Meta', ...(params?.metas ?? []));
  }

  protected bufferParams(info: VideoInfo): BufferParams | undefined {
    const { buffers } = this.#options;
    if (info.modifier !== undefined) {
      const agreed = this.dmaBuf!.agree(info);
      return agreed && dmaBufParams(buffers, agreed);
    }
    if (this.allocates) return sharedMemoryParams(info, buffers, true, ['MemFd']);
    const sends = this.direction === 'output';
    // A camera's DMA-BUFs are linear, and come without a modifier.
    const extra = this.takesCameraBuffers && !sends ? (['DmaBuf'] as const) : [];
    return sharedMemoryParams(info, buffers, sends, ['MemPtr', 'MemFd', ...extra]);
  }

  /**
   * On a second link, PipeWire 0.3.65 gives an input buffers without saying which modifier the
   * producer has chosen. The daemon does say so in a new negotiation, which has to wait until the
   * current negotiation has finished.
   */
  #askForFixedFormat(): void {
    const { format } = this;
    if (this.direction === 'output' || !format) return;
    const ask = (): void => void (this.format === format && this.renegotiate());
    setTimeout(ask, SETTLE_MS).unref();
  }

  /**
   * When a consumer with a capability joins, all links negotiate again. Switching to DMA-BUFs would
   * then cut off a consumer that uses shared memory. So an output that is sending shared memory
   * offers no DMA-BUFs until its last consumer has gone.
   */
  #considerSharing(param: Pod | null): void {
    if (this.direction === 'input' || !this.takesModifiers) return;
    const peers = capabilitiesIn(param);
    const sendsSharedMemory = this.info !== undefined && this.info.modifier === undefined;
    const isJoined = peers.length > 1 && peers.some((peer) => Object.keys(peer).length > 0);
    const keeps = this.#keepsSharedMemory ? peers.length > 0 : sendsSharedMemory && isJoined;
    if (keeps === this.#keepsSharedMemory) return;
    this.#keepsSharedMemory = keeps;
    this.renegotiate();
  }

  #publishOffers(): void {
    const all = this.dmaBuf?.ready
      ? this.dmaBuf.offers(this.offers)
      : this.offers.flatMap(({ entries }) => entries);
    this.entries = all.filter(({ modifier }) => !this.#keepsSharedMemory || modifier === undefined);
    this.params.set('EnumFormat', ...this.entries);
  }
}
