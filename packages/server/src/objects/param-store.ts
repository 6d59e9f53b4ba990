import type { PortInterface } from '@pipewire-ts/protocol';
import { encodePod, filterPod, type Pod } from '@pipewire-ts/spa-pod';
import { Refusal } from '../core/refusal.js';
import type { Methods, Resource } from '../core/resource.js';

/** Nodes, ports and devices have these messages in common. */
type Reader = Resource<typeof PortInterface>;

export interface ParamInfo {
  id: number;
  flags: number;
}

const [READ, WRITE] = [2, 4];
const MAX_BYTES = 4 << 20;
const SUBSCRIBED_SEQ = 1;

/** The params that an object's implementer has sent, from which all enumeration is answered. */
export class ParamStore {
  infos: ParamInfo[] = [];
  #pods: Pod[] = [];
  readonly #subscriptions = new Map<Reader, number[]>();

  get(id: number): Pod[] {
    return this.#pods.filter((pod) => pod.type === 'Object' && pod.id === id);
  }

  isWritable(id: number): boolean {
    return this.infos.some((info) => info.id === id && info.flags & WRITE);
  }

  /** Replaces the params of one id, or of all. */
  replace(pods: Pod[], id?: number): void {
    const all =
      id === undefined
        ? pods
        : [...this.#pods.filter((pod) => pod.type === 'Object' && pod.id !== id), ...pods];
    if (all.reduce((sum, pod) => sum + encodePod(pod).length, 0) > MAX_BYTES)
      throw new Refusal('E2BIG', `An object has at most ${MAX_BYTES} bytes of params.`);
    this.#pods = all;
  }

  /** The ids whose flags differ from the present ones, which is how a change is announced. */
  changedIn(infos: ParamInfo[]): number[] {
    return infos
      .filter(({ id, flags }, i) => this.infos[i]?.id !== id || this.infos[i].flags !== flags)
      .map(({ id }) => id);
  }

  /** Sends these params to those who have subscribed to them. */
  publish(ids: number[]): void {
    for (const [reader, wanted] of this.#subscriptions) {
      for (const id of ids)
        if (wanted.includes(id)) this.#send(reader, { id, seq: SUBSCRIBED_SEQ });
    }
  }

  methodsFor(resource: Resource): Methods<typeof PortInterface> {
    const reader = resource as Reader;
    reader.whenDestroyed(() => this.#subscriptions.delete(reader));
    return {
      subscribeParams: ({ ids }) => {
        this.#subscriptions.set(reader, ids.slice(0, 32));
        for (const id of ids.slice(0, 32)) this.#send(reader, { id, seq: SUBSCRIBED_SEQ });
      },
      enumParams: (request) => {
        if (!this.infos.some(({ id }) => id === request.id))
          throw new Refusal('ENOENT', `enum params id:${request.id} failed`);
        this.#send(reader, request);
      },
    };
  }

  #send(
    reader: Reader,
    request: { id: number; seq: number; index?: number; count?: number; filter?: Pod | null },
  ): void {
    const { id, seq, index: first = 0, count = 0, filter } = request;
    if (!this.infos.some((info) => info.id === id && info.flags & READ)) return;
    let left = count || Infinity;
    this.get(id).forEach((pod, index) => {
      const param = index >= first && left > 0 && (filter ? filterPod(pod, filter) : pod);
      if (!param) return;
      left--;
      reader.send('param', { seq, id, index, next: index + 1, param });
    });
  }
}
