import type { PortInterface } from '@pipewire-ts/protocol';
import {
  decodeParam,
  decodePod,
  encodePod,
  type Param,
  type ParamName,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { PARAM_IDS, TYPE_IDS } from '@pipewire-ts/spa-pod/internal';
import { Charge } from '../core/accounts.js';
import { FilterBudget } from '../core/filter-budget.js';
import type { Global } from '../core/global.js';
import { WAIT } from '../core/outbox.js';
import { Refusal } from '../core/refusal.js';
import type { Methods, Resource } from '../core/resource.js';
import type { PortParams } from '../graph/members.js';

/** Nodes, ports and devices have these messages in common. */
type Reader = Resource<typeof PortInterface>;

export interface ParamInfo {
  id: number;
  flags: number;
}

interface Enumeration {
  id: number;
  seq: number;
  index?: number;
  count?: number;
  /** Encoded. */
  filter?: Uint8Array;
}

const [SERIAL, READ, WRITE] = [1, 2, 4];
export const MAX_PARAM_BYTES = 4 << 20;
const MAX_FILTER_BYTES = 1 << 16;
/** How much of one kind of param the server itself looks at. Readers get all of it. */
const [USED_FORMAT_BYTES, USED_BYTES] = [1 << 20, 1 << 16];
/** What an array takes besides its bytes. */
export const PARAM_OVERHEAD = 256;
const SUBSCRIBED_SEQ = 1;

const sizeOf = (params: readonly Uint8Array[]): number =>
  params.reduce((sum, { length }) => sum + length, 0);

/**
 * The params that an object's implementer has sent, from which all enumeration is answered. They
 * are kept encoded, as a decoded POD takes many times its size.
 */
export class ParamStore implements PortParams {
  infos: ParamInfo[] = [];
  #byId = new Map<number, Uint8Array[]>();
  readonly #subscriptions = new Map<Reader, number[]>();
  readonly #charge: Charge;

  constructor(object: Global) {
    this.#charge = new Charge(object.account);
    object.whenDestroyed(() => {
      this.#charge.release();
      this.#byId.clear();
    });
  }

  encoded(id: number): readonly Uint8Array[] {
    return this.#byId.get(id) ?? [];
  }

  sizeOf(id: number): number {
    return sizeOf(this.encoded(id));
  }

  get(id: number, room = id === PARAM_IDS.EnumFormat ? USED_FORMAT_BYTES : USED_BYTES): Pod[] {
    return this.encoded(id)
      .filter(({ length }) => (room -= length) >= 0)
      .map(decodePod);
  }

  decoded<Name extends Exclude<ParamName, 'Profiler'>>(name: Name, room?: number): Param<Name>[] {
    return this.get(PARAM_IDS[name], room).flatMap((pod) => {
      try {
        return [decodeParam(name, pod)];
      } catch {
        return [];
      }
    });
  }

  isWritable(id: number): boolean {
    return this.infos.some((info) => info.id === id && info.flags & WRITE);
  }

  /** Replaces all params. */
  replaceAll(pods: readonly Pod[]): void {
    const byId = new Map<number, Uint8Array[]>();
    for (const pod of pods) {
      if (pod.type !== 'Object') continue;
      if (!byId.has(pod.id)) byId.set(pod.id, []);
      byId.get(pod.id)!.push(encodePod(pod));
    }
    this.#store(byId);
  }

  /** Replaces the params of one id by encoded objects. */
  replace(id: number, params: Uint8Array[]): void {
    this.#store(new Map(this.#byId).set(id, params));
  }

  /** The ids whose flags differ from the present ones, which is how a change is announced. */
  changedIn(infos: ParamInfo[]): number[] {
    return infos
      .filter(({ id, flags }, i) => this.infos[i]?.id !== id || this.infos[i].flags !== flags)
      .map(({ id }) => id);
  }

  /**
   * Reports the object's info, which `send` sends with the given list. Two changes of a param cancel
   * out in its flags, so a report that stands for several first shows all params as changed.
   */
  describeTo(reader: Resource, send: (params: ParamInfo[], merged: boolean) => void): void {
    reader.report((merged) => {
      if (merged)
        send(
          this.infos.map(({ id, flags }) => ({ id, flags: (flags ^ SERIAL) >>> 0 })),
          merged,
        );
      send(this.infos, merged);
    }, 'info');
  }

  /** Sends these params to those who have subscribed to them. */
  publish(ids: number[]): void {
    for (const [reader, wanted] of this.#subscriptions)
      for (const id of ids) if (wanted.includes(id)) this.#notify(reader, id);
  }

  methodsFor(resource: Resource): Methods<typeof PortInterface> {
    const reader = resource as Reader;
    reader.whenDestroyed(() => this.#subscriptions.delete(reader));
    return {
      subscribeParams: ({ ids }) => {
        this.#subscriptions.set(reader, ids.slice(0, 32));
        for (const id of ids.slice(0, 32)) this.#notify(reader, id);
      },
      enumParams: ({ filter: pod, ...request }) => {
        if (!this.infos.some(({ id }) => id === request.id))
          throw new Refusal('ENOENT', `enum params id:${request.id} failed`);
        const filter = pod ? encodePod(pod) : undefined;
        if (filter && filter.length > MAX_FILTER_BYTES)
          throw new Refusal('E2BIG', `A filter has at most ${MAX_FILTER_BYTES} bytes.`);
        const { currentSeq } = reader.client;
        const report = (): Generator<unknown> =>
          this.#enumerate(reader, { ...request, filter }, currentSeq);
        reader.report(report, undefined, filter?.length);
      },
    };
  }

  #store(byId: Map<number, Uint8Array[]>): void {
    const all = [...byId.values()].flat();
    const bytes = sizeOf(all);
    if (bytes > MAX_PARAM_BYTES)
      throw new Refusal('E2BIG', `An object has at most ${MAX_PARAM_BYTES} bytes of params.`);
    this.#charge.set({ memory: bytes + PARAM_OVERHEAD * all.length });
    this.#byId = byId;
  }

  #notify(reader: Reader, id: number): void {
    reader.report(() => this.#enumerate(reader, { id, seq: SUBSCRIBED_SEQ }), `param ${id}`);
  }

  *#enumerate(reader: Reader, request: Enumeration, requestSeq = 0): Generator<unknown> {
    const { id, seq, index: first = 0, count = 0 } = request;
    if (!this.infos.some((info) => info.id === id && info.flags & READ)) return;
    const [filter, budget] = [request.filter && decodePod(request.filter), new FilterBudget()];
    const [params, { pace }] = [this.encoded(id), reader.client.line];
    let left = count || Infinity;
    try {
      for (let index = first; index < params.length && left > 0 && reader.alive; index++) {
        const bytes = params[index];
        // Unlike sending, filtering can take long however fast the client reads.
        while (filter && pace.resting) yield WAIT;
        const param: Pod | undefined = filter
          ? pace.spend(() => budget.filter(decodePod(bytes), filter))
          : { type: 'Raw', typeId: TYPE_IDS.Object, body: bytes.subarray(8) };
        if (param) {
          left--;
          reader.send('param', { seq, id, index, next: index + 1, param });
        }
        yield;
      }
    } catch (error) {
      reader.client.refuse(reader.id, requestSeq, error);
    }
  }
}
