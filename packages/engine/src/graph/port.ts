import {
  releaseHandle,
  USUAL_QUANTUM_LIMIT,
  type CycleMix,
  type CyclePort,
  type Mapping,
} from '@pipewire-ts/native-core/internal';
import type { BufferLayout } from '@pipewire-ts/spa-node/internal';
import {
  decodeParam,
  PipeWireError,
  type Direction,
  type Format,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { latencyFromParam, latencyToParam, NO_LATENCY, type Latency } from './latency.js';
import { ParamSet, type ParamAccess } from './param-set.js';

/** The mix id of an output's buffers, which all of the output's links share. */
export const SHARED_BUFFERS = 0xffffffff;

export const opposite = (direction: Direction): Direction =>
  direction === 'input' ? 'output' : 'input';

/**
 * One end of any number of links. PipeWire calls a port's side of each link a "mix". The port owns
 * the mappings that it is given.
 */
export abstract class Port {
  abstract readonly kind: number;
  readonly params: ParamSet;
  /** Whether the port allocates the memory for its buffers' data, instead of the daemon. */
  allocates = false;
  /** The slot of shared memory in which a plugin finds the port's data. */
  slot = 0;
  /** The most frames that a cycle of the graph can have. */
  quantumLimit = USUAL_QUANTUM_LIMIT;
  /** The format that the port's links have agreed on. */
  format?: Format;
  /** The latency between the port and the devices beyond its links. */
  peerLatency = NO_LATENCY;
  #ownLatency = NO_LATENCY;
  readonly #ios = new Map<number, { mapping: Mapping; async: boolean }>();

  constructor(
    readonly direction: Direction,
    readonly id: number,
    readonly props: Record<string, string>,
    moreParams: ParamAccess = {},
  ) {
    this.params = new ParamSet({
      EnumFormat: 'read',
      Meta: 'read',
      IO: 'read',
      Format: 'write',
      Buffers: 'read',
      Latency: 'write',
      ...moreParams,
    });
    this.params.set('IO', { id: 'Buffers', size: 8 }, { id: 'AsyncBuffers', size: 16 });
    this.#publishLatency();
  }

  /** Whether data can cross at least one link. */
  get linked(): boolean {
    return [...this.#ios.keys()].some((mix) =>
      this.hasBuffers(this.direction === 'input' ? mix : SHARED_BUFFERS),
    );
  }

  get linkCount(): number {
    return this.#ios.size;
  }

  /**
   * Takes a param from the host, and returns whether the params that the port publishes have
   * changed.
   */
  setParam(id: number, param: Pod | null): boolean {
    if (id === PARAM_IDS.Format) {
      this.#setFormat(param ? decodeParam('Format', param) : undefined);
      return true;
    }
    if (id !== PARAM_IDS.Latency) return false;
    const latency = param ? decodeParam('Latency', param) : {};
    if (latency.direction === this.direction) return false;
    this.peerLatency = latencyFromParam(latency);
    this.#publishLatency();
    return true;
  }

  /**
   * Sets the latency to the devices on the far side of the port's node. Returns whether it changed.
   */
  setOwnLatency(latency: Latency): boolean {
    if (JSON.stringify(latency) === JSON.stringify(this.#ownLatency)) return false;
    this.#ownLatency = latency;
    this.#publishLatency();
    return true;
  }

  /** Replaces a link's buffers, or drops them if `layouts` is empty. */
  abstract useBuffers(mix: number, layouts: readonly BufferLayout[]): void;

  /**
   * Replaces the buffers of a port that `allocates`. Returns each buffer's blocks; the port keeps
   * their fds.
   */
  allocateBuffers?(
    layouts: readonly BufferLayout[],
  ): Promise<BufferLayout['blocks'][] | undefined> | BufferLayout['blocks'][] | undefined;

  abstract snapshot(): CyclePort;

  /** For an audio port: whether all buffers have room for a cycle of this quantum and rate. */
  holdsCycle?(quantum: number, rate: number): boolean;

  /** Forgets a link that has gone. */
  removeMix(mix: number): void {
    this.setIo(mix);
    this.useBuffers(mix, []);
  }

  setIo(mix: number, mapping?: Mapping, async = false): void {
    const old = this.#ios.get(mix);
    if (old) releaseHandle(old.mapping);
    if (mapping) this.#ios.set(mix, { mapping, async });
    else this.#ios.delete(mix);
  }

  /** Forgets all links. */
  release(): void {
    this.#setFormat(undefined);
    this.setParam(PARAM_IDS.Latency, null);
    for (const mix of this.#ios.keys()) this.setIo(mix);
  }

  protected abstract hasBuffers(mix: number): boolean;
  protected abstract dropBuffers(): void;

  /** The links that have an io area, by mix id. */
  protected get mixes(): [number, Omit<CycleMix, 'buffers'>][] {
    return [...this.#ios].map(([mix, { mapping, async }]) => [
      mix,
      { io: { mapping, offset: 0 }, async },
    ]);
  }

  /** Sets the params that follow from a format, or throws if the port cannot carry it. */
  protected abstract adoptFormat(format: Format): void;

  protected refuse(expected: string, format: Format): never {
    throw new PipeWireError(
      'ERR_UNSUPPORTED',
      `The port carries ${expected}, not ${format.mediaType}/${JSON.stringify(format.mediaSubtype)}.`,
    );
  }

  #setFormat(format: Format | undefined): void {
    this.dropBuffers();
    if (format) this.adoptFormat(format);
    else this.params.set('Buffers');
    this.format = format;
    this.params.set('Format', ...(format ? [format] : []));
  }

  #publishLatency(): void {
    this.params.set(
      'Latency',
      latencyToParam(this.direction, this.#ownLatency),
      latencyToParam(opposite(this.direction), this.peerLatency),
    );
  }
}
