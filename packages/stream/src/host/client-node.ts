import type { EventEmitter } from 'node:events';
import { constants } from 'node:os';
import type { Core, Props } from '@pipewire-ts/client';
import { ClientNodeInterface, internalsOf, type Channel } from '@pipewire-ts/client/internal';
import type { Port, RealtimeNode } from '@pipewire-ts/engine';
import { DRIVER_SCHEMES, MAX_PORTS } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { DIRECTIONS, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { CommitBatches } from './commit-batches.js';
import { defaultRate, isAtLeast, quantumLimit, relaysCapabilities } from './daemon-release.js';
import { nodeRequests } from './node-requests.js';
import { watchQuantum } from './quantum-watch.js';

const PARAMS_AND_INFO = 0b11;
const NODE_CHANGE = { flags: 1, props: 2, params: 4 };
const PORT_CHANGE = { flags: 1, props: 4, params: 8 };
const NODE_IS_REALTIME = 1;
const PORT_ALLOCATES = 4;
/** The requests about one link or target, of which a busy device gets hundreds at once. */
const WIRING = ['setActivation', 'portSetMixInfo', 'portSetParam', 'portUseBuffers', 'portSetIo'];
/** From so many links and targets on, a commit for each such request would take most of the time. */
const MANY_PEERS = 16;

/** What a client node tells its owner. */
export interface ClientNodeOwner {
  /** The node has its id. The registry, on another connection, may have shown the node already. */
  bound(): void;
  /** The daemon or the session manager has reported an error about the node. */
  refused: (error: Error) => void;
  /** The node cannot go on. */
  ended(reason: Error): void;
  /** A follower asks the node, which drives on demand, for a cycle. */
  processRequested: () => void;
}

function driverScheme(core: Core): number {
  if (isAtLeast(core, '1.3.0')) return DRIVER_SCHEMES.confirmed;
  return isAtLeast(core, '0.3.72') ? DRIVER_SCHEMES.direct : DRIVER_SCHEMES.relayed;
}

/** An async node triggers no other node. PipeWire 1.2 does not tell a client that its node is async. */
function isUnmarkedAsync(core: Core, props: Props): boolean {
  const isSet = (key: string): boolean => ['true', '1'].includes(props[key]);
  const unmarked = isAtLeast(core, '1.1.81') && !isAtLeast(core, '1.3.0');
  return unmarked && isSet('node.async') && !isSet('node.driver');
}

/** Puts a node into a daemon's graph, and carries the messages between the two. */
export class ClientNode {
  /** The node's global id, once it has one. */
  id?: number;
  readonly #channel: Channel<typeof ClientNodeInterface>;
  readonly #node: RealtimeNode;
  /**
   * Resolves when the node has finished the requests that it is working on, and has sent their
   * Pongs.
   */
  #backlog?: Promise<unknown>;
  readonly #unsubscribe: (() => void)[] = [];
  /** An older pw-dump prints broken JSON for a port that lists these params. */
  readonly #unknownParams: number[];
  #active = false;
  /** Whether the daemon may still hold a refusal against the node. */
  #hasRefused = false;
  /** Whether the daemon's last error was a timeout. A removal is then a failure, not a user's wish. */
  #wasTooSlow = false;

  constructor(core: Core, node: RealtimeNode, props: Props, owner: ClientNodeOwner) {
    const session = internalsOf(core).nodeSession();
    this.#node = node;
    this.#unknownParams = relaysCapabilities(core)
      ? []
      : [PARAM_IDS.Capability, PARAM_IDS.PeerCapability];
    node.graph = { rate: defaultRate(core), quantumLimit: quantumLimit(core) };
    this.#channel = session.create('client-node', ClientNodeInterface, props);
    const commit = (): void => {
      try {
        node.commit();
      } catch (error) {
        owner.ended(error as Error);
      }
    };
    const batches = new CommitBatches(() => this.#channel.alive && commit());
    this.#channel.lifecycle = {
      bound: (id) => {
        session.hostedNodes.set((this.id = id), (paramId, param) => {
          node.setParam(paramId, param);
          commit();
        });
        owner.bound();
      },
      pinged: (pong) => (this.#backlog ? this.#confirmAfter(pong) : pong()),
      failed: (error) => {
        this.#wasTooSlow = (error as PipeWireError).code === 'ETIMEDOUT';
        owner.refused(error);
      },
      removed: (connectionEnd) => {
        if (connectionEnd) return;
        if (this.#wasTooSlow) {
          const message = `The daemon has removed the node '${props['node.name']}', which was too slow.`;
          return owner.ended(new PipeWireError('ERR_TIMEOUT', message));
        }
        const message = `Another client destroyed the node '${props['node.name']}'. A session manager does so if its target has gone, or has no format in common with it.`;
        const end = (): void => owner.ended(new PipeWireError('ERR_DESTROYED', message));
        // The registry's connection may yet bring a better reason: that the target has gone.
        core.sync().then(end, end);
      },
    };

    const requests = Object.entries(
      nodeRequests(this.#channel, node, {
        scheme: driverScheme(core),
        triggersTargets: !isUnmarkedAsync(core, props),
        onProcessRequest: owner.processRequested,
        onLinkActive: () => this.#outliveRefusal(core),
      }),
    );
    const serve =
      (name: string, request: (args: never, seq: number) => void) => (args: never, seq: number) => {
        const refuse = ({ message }: Error): void => {
          this.#hasRefused = true;
          session.core.send('error', {
            id: this.#channel.id,
            seq,
            result: -constants.errno.EINVAL,
            message,
          });
        };
        try {
          request(args, seq);
        } catch (error) {
          refuse(error as Error);
        }
        // The commit precedes the next Pong, by which the daemon knows that the change is in effect.
        if (node.peerCount >= MANY_PEERS && WIRING.includes(name)) {
          const committed = batches.join();
          this.#confirmAfter(() => committed);
        } else commit();
        for (const work of node.takeDeferred()) {
          const finished = work.then(
            commit,
            (error: Error) => this.#channel.alive && refuse(error),
          );
          this.#confirmAfter(() => finished);
        }
      };
    this.#channel.handlers = Object.fromEntries(
      requests.map(([name, request]) => [name, serve(name, request)]),
    );

    this.#listen('update', watchQuantum(node, owner));
    this.#listen('params', () => this.describeNode());
    this.#listen('portAdded', (port) => this.#describePort(port, true));
    this.#listen('portChanged', (port) => this.#describePort(port));
    this.#listen('portRemoved', (port) =>
      this.#channel.send('portUpdate', { ...address(port), changeMask: 0, params: [], info: null }),
    );
    this.describeNode();
    for (const port of Object.values(node.ports).flat()) this.#describePort(port, true);
  }

  /** Only an active node's links negotiate and run. */
  setActive(active: boolean): void {
    this.#active = active;
    this.#channel.send('setActive', { active });
  }

  /** Sends the node's params, and those of its props that have changed. */
  describeNode(props: Props = {}): void {
    const { params } = this.#node;
    this.#channel.send('update', {
      changeMask: PARAMS_AND_INFO,
      params: params.pods,
      info: {
        maxInputPorts: MAX_PORTS,
        maxOutputPorts: MAX_PORTS,
        // The daemon would crash on an empty list of props.
        changeMask:
          NODE_CHANGE.flags |
          NODE_CHANGE.params |
          (Object.keys(props).length > 0 ? NODE_CHANGE.props : 0),
        flags: NODE_IS_REALTIME,
        props,
        params: params.infos,
      },
    });
  }

  close(): void {
    if (this.id !== undefined) this.#channel.session.hostedNodes.delete(this.id);
    for (const unsubscribe of this.#unsubscribe) unsubscribe();
    this.#channel.destroy();
  }

  /**
   * The daemon blames a refusal on the node's next start, even a start for a later link, and leaves
   * the node suspended until the graph changes. So once that start has failed, this changes the graph.
   */
  #outliveRefusal(core: Core): void {
    if (!this.#hasRefused) return;
    this.#hasRefused = false;
    const restart = (): void => {
      if (!this.#channel.alive || !this.#active) return;
      this.setActive(false);
      this.setActive(true);
    };
    core.sync().then(restart, () => {});
  }

  #confirmAfter(step: () => unknown): void {
    const backlog: Promise<unknown> = Promise.resolve(this.#backlog)
      .then(step)
      .finally(() => this.#backlog === backlog && (this.#backlog = undefined));
    this.#backlog = backlog;
  }

  #listen(
    event: 'update' | 'params' | 'portAdded' | 'portChanged' | 'portRemoved',
    listener: (port: Port) => void,
  ): void {
    const emitter = this.#node as EventEmitter;
    emitter.on(event, listener);
    this.#unsubscribe.push(() => emitter.off(event, listener));
  }

  #describePort(port: Port, isNew = false): void {
    const changeMask = PORT_CHANGE.params | (isNew ? PORT_CHANGE.flags | PORT_CHANGE.props : 0);
    this.#channel.send('portUpdate', {
      ...address(port),
      changeMask: PARAMS_AND_INFO,
      params: port.params.pods,
      info: {
        changeMask,
        flags: port.allocates ? PORT_ALLOCATES : 0,
        rateNum: 0,
        rateDenom: 1,
        props: isNew ? port.props : {},
        params: port.params.infos.filter(({ id }) => !this.#unknownParams.includes(id)),
      },
    });
  }
}

function address(port: Port): { direction: number; portId: number } {
  return { direction: DIRECTIONS[port.direction], portId: port.id };
}
