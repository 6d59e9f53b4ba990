import { createHash } from 'node:crypto';
import {
  combineLatencies,
  latencyFromParam,
  latencyToParam,
  type Latency,
} from '@pipewire-ts/engine';
import { encodeParam, encodePod, type Param, type Pod } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { NegotiatingPort } from './members.js';

/** How much of a port's tags or capabilities is passed on, and how much of all its peers'. */
const [BYTES_PER_PEER, BYTES_IN_ALL] = [1 << 14, 1 << 18];
const MAX_TAGS = 64;
/** The most that each part of a latency counts for, so that sums along a path still fit a param. */
const LONGEST: Latency = {
  ...{ minQuantum: 2 ** 16, maxQuantum: 2 ** 16, minRate: 2 ** 28, maxRate: 2 ** 28 },
  ...{ minNs: 2 ** 50, maxNs: 2 ** 50 },
};
const RELAYED = [PARAM_IDS.Latency, PARAM_IDS.Tag, PARAM_IDS.Capability];

function bounded(latency: Latency): Latency {
  const parts = Object.keys(LONGEST) as (keyof Latency)[];
  for (const part of parts)
    latency[part] = Math.min(Math.max(latency[part] || 0, -LONGEST[part]), LONGEST[part]);
  return latency;
}

/** Tells a port of its peers' latency, tags and capabilities. */
export class Relay {
  /** A digest of what the port has been told, by param id. */
  readonly #told = new Map<number, string | undefined>();
  /** The port's own latency, kept decoded because each peer reads it at every change of its links. */
  #latency?: Latency[];

  constructor(private readonly port: NegotiatingPort) {}

  /** The port's client has announced these params. */
  paramsChanged(ids: readonly number[]): void {
    if (!RELAYED.some((id) => ids.includes(id))) return;
    this.#latency = undefined;
    for (const { id, node, relay } of this.port.peers)
      node.implementer.report(() => node.context.guard(() => relay.update()), `relay ${id}`);
  }

  /** Sends what has changed. Capabilities come first, as libpipewire expects. */
  update(): void {
    const { peers, direction } = this.port;
    const theirs = direction === 'input' ? 'output' : 'input';
    const room = Math.min(BYTES_PER_PEER, BYTES_IN_ALL / peers.length);
    this.#tell(PARAM_IDS.PeerCapability, () => {
      const capabilities = peers.map(({ id, params }) => {
        // Only the known field is passed on. Any other could nest too deep to fit inside another param.
        const [own] = params.decoded('Capability', room).map(({ info }) => ({ info }));
        return { portId: id, param: own ?? null };
      });
      return peers.length > 0 ? encodeParam('PeerCapability', { peers: capabilities }) : null;
    });
    // A latency is never taken back with None, on which the modules of PipeWire 0.3.65 crash.
    if (peers.length > 0 || this.#told.has(PARAM_IDS.Latency))
      this.#tell(PARAM_IDS.Latency, () => {
        const latency = combineLatencies(peers.flatMap(({ relay }) => relay.#ownLatency()));
        return encodeParam('Latency', latencyToParam(theirs, latency));
      });
    this.#tell(PARAM_IDS.Tag, () => {
      const info = peers
        .flatMap(({ params }) => params.decoded('Tag', room))
        .flatMap((tag: Param<'Tag'>) => (tag.direction === theirs && tag.info) || [])
        .slice(0, MAX_TAGS);
      return info.length > 0 ? encodeParam('Tag', { direction: theirs, info }) : null;
    });
  }

  #ownLatency(): Latency[] {
    const { params, direction } = this.port;
    return (this.#latency ??= params
      .decoded('Latency', BYTES_PER_PEER)
      .filter((param) => param.direction === direction)
      .slice(0, 1)
      .map((param) => bounded(latencyFromParam(param))));
  }

  #tell(id: number, paramOf: () => Pod | null): void {
    if (!this.port.params.isWritable(id)) return;
    const [param, before] = [paramOf(), this.#told.get(id)];
    const digest = param ? createHash('sha1').update(encodePod(param)).digest('base64') : undefined;
    if (digest === before) return;
    this.#told.set(id, digest);
    this.port.setParam(id, param);
  }
}
