import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Core } from '../core.js';
import { withDeadline, type WaitOptions } from '../deadline.js';
import { Emitter } from '../emitter.js';
import { invalidArgument } from '../errors.js';
import type { PropsInit } from '../props.js';
import type { LinkProxy } from '../proxies/link.js';
import { DEFAULT_KINDS, Defaults, whyNotDefault, type DefaultKind } from './defaults.js';
import type { GraphDevice } from './device.js';
import { passiveRefusal } from './passive-link.js';
import { describeMatch, toPredicate, type NodeMatch } from './match.js';
import type { GraphClient, GraphLink, GraphPort } from './members.js';
import type { GraphNode } from './node.js';
import { describeMissingPorts, pairPorts, portsOf, type PortPair } from './port-pairs.js';
import { RoutingRule, type RoutingRuleOptions } from './routing-rule.js';
import { Tracker, type GraphObject } from './tracker.js';

/** The events of a {@link Graph}. */
export interface GraphEvents {
  /** An object has appeared. A node comes before its ports, and ports before their links. */
  add: [object: GraphObject];
  /** An object's state, props, volume, profile or routes have changed. */
  change: [object: GraphObject];
  /** An object has gone. It keeps its last props, and its proxy is closed. */
  remove: [object: GraphObject];
  /** `getDefault(kind)` gives another node now, or none. */
  defaultChange: [kind: DefaultKind, node: GraphNode | undefined];
  /** The daemon went away, and the graph is empty. */
  disconnect: [error: PipeWireError];
  /** The core has reconnected, and the graph is complete again. */
  reconnect: [];
  /** The graph or its core was closed, and the graph is empty. */
  close: [];
}

/** How to make links. */
export interface LinkOptions extends WaitOptions {
  /** Keep the links after this connection ends, as pw-link does. False by default. */
  linger?: boolean;
  /**
   * Let both nodes suspend when nothing else keeps them running. Since PipeWire 0.3.70 the daemon
   * decides from the nodes' `node.passive`, unless its link factory has `allow.link.passive`.
   * If the daemon will not make the links passive, linking fails with `ERR_UNSUPPORTED`.
   */
  passive?: boolean;
}

/** A live model of the daemon's objects, each by its global id. */
export class Graph extends Emitter<GraphEvents> {
  /** The sinks, sources, streams and filters, by global id. */
  readonly nodes: ReadonlyMap<number, GraphNode> = new Map();
  /** The ports of all nodes, by global id. */
  readonly ports: ReadonlyMap<number, GraphPort> = new Map();
  /** The links between ports, by global id, whoever made them. */
  readonly links: ReadonlyMap<number, GraphLink> = new Map();
  /** The sound cards, headsets and cameras, by global id. */
  readonly devices: ReadonlyMap<number, GraphDevice> = new Map();
  /** The connections to the daemon, by global id. A program can have several. */
  readonly clients: ReadonlyMap<number, GraphClient> = new Map();
  /** @internal */
  readonly defaults = new Defaults();
  /**
   * Called after every change.
   * @internal
   */
  readonly observers = new Set<() => void>();
  readonly #core: Core;
  readonly #tracker: Tracker;
  readonly #reportedDefaults = new Map<DefaultKind, GraphNode | undefined>();
  #closed = false;

  /** @internal */
  constructor(core: Core) {
    super();
    this.#core = core;
    this.#tracker = new Tracker(core, this, {
      changed: (event, object) => this.#apply(event, object),
      defaultsFound: (metadata) => {
        this.defaults.metadata = metadata.on('property', this.#review).on('close', this.#review);
        this.#review();
      },
    });
    core
      .on('disconnect', this.#disconnected)
      .on('reconnect', this.#reconnected)
      .on('close', this.#close);
  }

  /** Whether the graph or its core was closed. A closed graph stays empty. */
  get closed(): boolean {
    return this.#closed;
  }

  /**
   * Resolves once the model shows all that the daemon has said so far.
   * @internal
   */
  get loaded(): Promise<void> {
    return this.#tracker.settled;
  }

  /** Resolves once the graph shows every change that the daemon made before the call. */
  async sync(): Promise<void> {
    await this.#core.sync();
    await this.loaded;
    if (this.#core.session.endReason) throw this.#core.session.endReason;
  }

  /** All nodes that match now. */
  findNodes(match: NodeMatch): GraphNode[] {
    return [...this.nodes.values()].filter(toPredicate(match));
  }

  /**
   * Resolves with the first node that matches, as soon as there is one. The node's ports may come
   * later.
   */
  waitForNode(match: NodeMatch, options: WaitOptions = {}): Promise<GraphNode> {
    return this.#waitFor(
      options,
      () => `a node that matches ${describeMatch(match)}`,
      () => this.findNodes(match)[0],
    );
  }

  /**
   * Links two ports, or two nodes by channel, waiting for ports that are yet to come. Mono goes to
   * or from every channel, and a channel that `to` lacks goes to its nearest. A link that exists
   * already is returned as it is. If one link fails, the others that this call made are removed.
   * @throws `ERR_NOT_FOUND` if an end has gone, or `ERR_TIMEOUT` if no ports come that can be linked.
   * @example
   * ```ts
   * const microphone = await graph.waitForNode({ mediaClass: 'Audio/Source' });
   * const recorder = await graph.waitForNode({ name: 'recorder' });
   * await graph.link(microphone, recorder);
   * ```
   */
  async link(
    from: GraphNode | GraphPort,
    to: GraphNode | GraphPort,
    options: LinkOptions = {},
  ): Promise<GraphLink[]> {
    const hasPorts = (): boolean => {
      const gone = [from, to].find((end) => end?.proxy?.closed);
      if (gone) throw new PipeWireError('ERR_NOT_FOUND', `${JSON.stringify(gone.name)} has gone.`);
      return pairPorts(from, to).length > 0;
    };
    await this.#waitFor(options, () => describeMissingPorts(from, to), hasPorts);
    await this.sync();
    const pairs = pairPorts(from, to);
    const made = await Promise.allSettled(
      pairs.filter((pair) => !this.findLink(pair)).map((pair) => this.createLink(pair, options)),
    );
    await this.sync();
    const links = pairs.flatMap((pair) => this.findLink(pair) ?? []);
    const created = made.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
    const refusal = options.passive ? created.map(passiveRefusal).find(Boolean) : undefined;
    if (!refusal && links.length > 0 && links.length === pairs.length) return links;
    // All channels or none.
    for (const { id } of created) await this.#core.registry.destroy(id).catch(() => {});
    const failure = made.find((result) => result.status === 'rejected');
    throw (
      (failure?.reason as Error) ??
      refusal ??
      new PipeWireError(
        'ERR_NOT_FOUND',
        `The link from ${from.name} to ${to.name} went away at once.`,
      )
    );
  }

  /** Removes all links between two ports or nodes, whoever made them. */
  async unlink(from: GraphNode | GraphPort, to: GraphNode | GraphPort): Promise<void> {
    await this.sync();
    const inputs = portsOf(to, 'input');
    const links = portsOf(from, 'output').flatMap((port) =>
      port.links.filter(({ input }) => input && inputs.includes(input)),
    );
    const destroy = (link: GraphLink): Promise<void> =>
      this.#core.registry.destroy(link.id).catch((error: PipeWireError) => {
        if (error.code !== 'ERR_NOT_FOUND') throw error;
      });
    await Promise.all(links.map(destroy));
  }

  /**
   * Keeps the streams that match linked to a node as programs come and go, until the rule is
   * closed.
   * @example
   * ```ts
   * const rule = graph.routeStreams({ match: { application: /Firefox/ }, to: { name: 'shared' } });
   * rule.on('error', console.error);
   * ```
   */
  routeStreams(options: RoutingRuleOptions): RoutingRule {
    return new RoutingRule(this, options);
  }

  /**
   * The default node of a kind, if there is one. A sink counts as the default source only if the
   * user has chosen that sink.
   */
  getDefault(kind: DefaultKind): GraphNode | undefined {
    return this.defaults.find(kind, this.nodes.values());
  }

  /**
   * Makes a node the default, and resolves once the session manager has accepted the node. With
   * null, the session manager chooses.
   */
  async setDefault(
    kind: DefaultKind,
    node: GraphNode | null,
    options: WaitOptions = {},
  ): Promise<void> {
    if (node !== null && node?.type !== 'Node')
      throw invalidArgument('node', 'a node of the graph, or null', node);
    await this.defaults.configure(kind, node?.name);
    if (node)
      await this.#waitFor(
        options,
        () =>
          `the session manager to accept ${node.name} as the default ${kind}${whyNotDefault(kind, node)}`,
        () => this.getDefault(kind)?.name === node.name,
      );
  }

  /** Empties the graph, and ends its routing rules. The core stays open. Idempotent. */
  close(): void {
    this.#close();
  }

  /** For `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** @internal */
  findLink([output, input]: PortPair): GraphLink | undefined {
    return [...this.links.values()].find((link) => link.output === output && link.input === input);
  }

  /** @internal */
  createLink(
    [output, input]: PortPair,
    { linger, passive }: LinkOptions,
    more?: PropsInit,
  ): Promise<LinkProxy> {
    const props = {
      ...more,
      'link.output.port': output.id,
      'link.input.port': input.id,
      'object.linger': linger,
      'link.passive': passive,
    };
    return this.#core.createObject('link-factory', 'Link', props);
  }

  #apply(event: 'add' | 'change' | 'remove', object: GraphObject): void {
    const maps = {
      Node: this.nodes,
      Port: this.ports,
      Link: this.links,
      Device: this.devices,
      Client: this.clients,
    };
    const map = maps[object.type] as Map<number, GraphObject>;
    if (event === 'add') map.set(object.id, object);
    if (event === 'remove') map.delete(object.id);
    this.notify(event, object);
    // A device's routes hold its nodes' volumes.
    if (event === 'change' && object.type === 'Device')
      object.nodes.forEach((node) => this.notify('change', node));
    if (
      object.type === 'Node' &&
      DEFAULT_KINDS.some((kind) => this.defaults.nameOf(kind) === object.name)
    )
      this.#review();
    else this.observers.forEach((observer) => observer());
  }

  readonly #review = (): void => {
    for (const kind of DEFAULT_KINDS) {
      const node = this.getDefault(kind);
      if (node === this.#reportedDefaults.get(kind)) continue;
      this.#reportedDefaults.set(kind, node);
      this.notify('defaultChange', kind, node);
    }
    this.observers.forEach((observer) => observer());
  };

  /** With `reconnect`, it waits on through a restart of the daemon. */
  async #waitFor<Result>(
    options: WaitOptions,
    what: () => string,
    probe: () => Result | undefined | false,
  ): Promise<Result> {
    let observer = (): void => {};
    const wait = (): Promise<Result> =>
      new Promise((resolve, reject: (error: Error) => void) => {
        observer = () => {
          try {
            if (this.#closed)
              throw (
                this.#core.session.endReason ??
                new PipeWireError('ERR_CLOSED', 'The graph was closed.')
              );
            const result = probe();
            if (result) resolve(result);
          } catch (error) {
            reject(error as Error);
          }
        };
        this.observers.add(observer);
        observer();
      });
    try {
      return await withDeadline(options, what, wait);
    } finally {
      this.observers.delete(observer);
    }
  }

  readonly #disconnected = (error: PipeWireError): void => this.notify('disconnect', error);

  // If this fails the daemon has gone again, and another attempt follows.
  readonly #reconnected = (): void =>
    void this.sync().then(
      () => this.notify('reconnect'),
      () => {},
    );

  readonly #close = (): void => {
    if (this.#closed) return;
    this.#closed = true;
    this.#core
      .off('disconnect', this.#disconnected)
      .off('reconnect', this.#reconnected)
      .off('close', this.#close);
    this.#tracker.close();
    this.#review();
    this.notify('close');
  };
}

/**
 * Resolves with a complete model of the daemon's graph, which then follows every change.
 * @example
 * ```ts
 * const graph = await openGraph(core);
 * for (const sink of graph.findNodes({ mediaClass: 'Audio/Sink' })) console.log(sink.description);
 * await graph.getDefault('sink')?.setVolume(0.5);
 * graph.on('defaultChange', (kind, node) => console.log(`The ${kind} is now ${node?.name}.`));
 * ```
 */
export async function openGraph(core: Core, options: WaitOptions = {}): Promise<Graph> {
  const graph = new Graph(core);
  try {
    await withDeadline(
      options,
      () => 'the daemon to describe its graph',
      () => graph.sync(),
    );
    return graph;
  } catch (error) {
    graph.close();
    throw error;
  }
}
