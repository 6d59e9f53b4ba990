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
  /** For an output: whether it brings its own shared memory. */
  allocates: boolean;
  dmaBuf?: DmaBufSupport;
}

/** What a video port tells its node. */
export interface VideoPortOwner {
  /** The port's params have changed, and not at the host's request. */
  changed(): void;
  failed: (error: Error) => void;
  /** The port is about to let go of these. */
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
  /** The format that buffers can follow. */
  info?: VideoInfo;
  /** Whether a consumer has gone since the buffers were made. It may have left some busy. */
  consumerLeft = false;
  /** What the port can send or take, until `renegotiate`. */
  offers: FormatOffer[];
  /** The offers as its peers see them, with those for DMA-BUFs. */
  entries: VideoFormat[] = [];
  /** Whether it last had to refuse DMA-BUFs, which a daemon hands it if another consumer has them. */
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

  /** The nanoseconds between its frames; 0 if that is not known. */
  get framePeriod(): number {
    const rate = this.info?.framerate || (this.info?.maxFramerate ?? 0);
    return rate > 0 ? Math.round(1e9 / rate) : 0;
  }

  /** The buffers in use. */
  get bufferSet(): BufferSet | undefined {
    return this.#sets.values().next().value;
  }

  /** Has the links agree on a format and buffers again, from `offers` or the same as before. */
  renegotiate(offers = this.offers): void {
    this.offers = offers;
    this.#publishOffers();
    // An answer to a format goes out as one change, with that format.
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

  /** Whether it negotiates modifiers. */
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

  /** Without `params`, no buffers can follow the format. */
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
   * On a second link, PipeWire 0.3.65 gives an input buffers without telling it which modifier the
   * producer has fixed. It does tell in a new negotiation, once it has finished this one.
   */
  #askForFixedFormat(): void {
    const { format } = this;
    if (this.direction === 'output' || !format) return;
    const ask = (): void => void (this.format === format && this.renegotiate());
    setTimeout(ask, SETTLE_MS).unref();
  }

  /**
   * A further consumer with a capability has all links negotiate again. DMA-BUFs would then cut off
   * one that has shared memory, so the output offers none until its last consumer has gone.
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
