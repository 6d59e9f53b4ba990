import { randomUUID } from 'node:crypto';
import { MAX_PORTS } from '@pipewire-ts/native-core/internal';
import type { Props } from '@pipewire-ts/protocol';
import { Charge } from '../core/accounts.js';
import type { Client } from '../core/client.js';
import type { Global } from '../core/global.js';
import { bytesOfProps, isTrue, wordsOf } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';
import { SPONSOR } from '../core/sponsor.js';
import { NULL_SINK, TIMER, type Hosted, type Hosting } from './hosting.js';

/** Properties cross the server's own connection, which all of its nodes share. */
const MAX_PROPS_BYTES = 64 << 10;
/** What a node's end in this process takes: its converter, and each channel's ring and scratch memory. */
const [NODE_BYTES, CHANNEL_BYTES] = [96 << 10, 128 << 10];
/** A device starts a worker for each of its nodes. */
const WORKERS_OF_DEVICE = 2;
/** How many of one client's orders are worked on at a time. */
const LANES = 8;

/** The node itself refuses a number that is out of range. */
function channelsOf(props: Props): number {
  const given =
    wordsOf(props['audio.position']).length || Number(props['audio.channels'] ?? props.channels);
  return given >= 1 ? Math.min(given, MAX_PORTS) : 2;
}

/** Makes nodes and devices in the server's process for clients, and charges them. */
export class Orders {
  readonly #lanes = new WeakMap<Client, Promise<unknown>[]>();

  constructor(private readonly hosting: () => Hosting) {}

  /** Undefined if `resource` has gone in the meantime. @throws A refusal, before anything starts. */
  make(resource: Resource, kind: 'node' | 'device', props: Props): Promise<Global | undefined> {
    const { client } = resource;
    const { context, trusted } = client;
    const isBuiltIn = kind === 'node' && [NULL_SINK, TIMER].includes(props['factory.name']);
    // A plugin would open devices and files with the server's rights.
    if (!isBuiltIn && !trusted)
      throw new Refusal('EPERM', 'a client with limited permissions cannot start a plugin');
    const propsBytes = bytesOfProps(props);
    if (propsBytes > MAX_PROPS_BYTES)
      throw new Refusal('E2BIG', `A factory takes at most ${MAX_PROPS_BYTES} bytes of properties.`);
    const account = client.accountFor(props);
    const charge = new Charge(account, {
      memory: NODE_BYTES + CHANNEL_BYTES * channelsOf(props) + 2 * propsBytes,
      workers: isBuiltIn ? 0 : kind === 'node' ? 1 : WORKERS_OF_DEVICE,
    });
    const token = randomUUID();
    const owner = isTrue(props['object.linger']) ? '' : `${client.id}`;
    const marked = { ...props, 'client.id': owner, [SPONSOR]: token };

    const start = async (): Promise<Global | undefined> => {
      let thing: Hosted | undefined;
      const end = (): void => void Promise.resolve(thing?.close()).then(() => charge.release());
      if (!resource.alive && !isTrue(props['object.linger'])) return void end();
      context.sponsors.set(token, { account, trusted });
      try {
        const hosting = this.hosting();
        thing = await (kind === 'node'
          ? hosting.node(marked)
          : hosting.device(marked, { monitors: false }));
        const global = context.globals.get(thing.id ?? -1);
        if (!global) throw new Refusal('EINVAL', `${props['factory.name']} makes no object`);
        global.whenDestroyed(end);
        return global;
      } catch (error) {
        end();
        throw error;
      } finally {
        context.sponsors.delete(token);
      }
    };
    return this.#inLane(client, start);
  }

  #inLane<Result>(client: Client, work: () => Promise<Result>): Promise<Result> {
    const lanes = this.#lanes.get(client) ?? [];
    const before = lanes.length < LANES ? undefined : lanes.shift();
    const result = Promise.resolve(before).then(work);
    lanes.push(result.then(() => {}).catch(() => {}));
    this.#lanes.set(client, lanes);
    return result;
  }
}
