import type { Client } from '../core/client.js';
import type { Context } from '../core/context.js';
import { PERMISSION, READ_EXECUTE } from '../core/permissions.js';
import type { Settings } from '../graph/settings.js';
import type { Hosted, Hosting } from '../hosting.js';
import { Factory } from '../objects/factory.js';
import { Node } from '../objects/node.js';
import { Defaults } from './defaults.js';
import { configurePorts, isAudio, ownLayout } from './port-config.js';
import { Router } from './router.js';

const FALLBACK_SINK = {
  'factory.name': 'support.null-audio-sink',
  'node.name': 'auto_null',
  'node.description': 'Dummy Output',
  'media.class': 'Audio/Sink',
  'priority.session': '-1000',
};
const SUSPEND_SECONDS = 5;

/** A small session manager: ports, defaults, a fallback sink, links, suspension and sandboxes. */
export class Policy {
  readonly #defaults: Defaults;
  readonly #router: Router;
  readonly #configured = new WeakSet<Node>();
  readonly #idleTimers = new Map<Node, NodeJS.Timeout>();
  /** What each restricted client has been given once, and may since have been denied. */
  readonly #granted = new WeakMap<Client, WeakSet<object>>();
  #fallback?: Promise<Hosted | void>;
  #unsettled = 0;
  /** Whether the configuration's objects exist, so that a missing sink is really missing. */
  #started = false;

  constructor(
    private readonly context: Context,
    private readonly settings: Settings,
    private readonly hosting: () => Hosting,
  ) {
    this.#defaults = new Defaults(context);
    this.#router = new Router(this.#defaults, () => settings.rate);
  }

  /** Resolves once there is a default sink. */
  async start(): Promise<void> {
    this.#started = true;
    this.update();
    await this.#fallback;
    this.update();
  }

  update(): void {
    const nodes = this.context.all(Node);
    for (const client of this.context.clients) this.#grant(client, nodes);
    for (const node of nodes) this.#configure(node);
    this.#keepFallback(nodes);
    this.#defaults.publish(nodes);
    for (const node of nodes)
      if (Router.routes(node) && !node.destroyed)
        this.#router.update(node, nodes, this.#unsettled > 0 || !this.#started);
    this.#suspendIdle(nodes);
  }

  close(): void {
    this.#started = false;
    this.#suspendIdle([]);
  }

  /** A stream that is routed gets its target's channels, and any other node its own. */
  #configure(node: Node): void {
    const layout =
      !this.#configured.has(node) && isAudio(node) && !Router.routes(node) && ownLayout(node);
    if (!layout) return;
    this.#configured.add(node);
    void this.#during(configurePorts(node, layout, this.settings.rate));
  }

  #keepFallback(nodes: readonly Node[]): void {
    const isReal = ({ mediaClass, props, owner }: Node): boolean =>
      mediaClass === 'Audio/Sink' &&
      !owner.restricted &&
      props['node.name'] !== FALLBACK_SINK['node.name'] &&
      props['node.virtual'] !== 'true';
    const needed = this.#started && !nodes.some(isReal);
    if (needed) return void (this.#fallback ??= this.#during(this.hosting().node(FALLBACK_SINK)));
    if (this.#unsettled > 0) return;
    void this.#fallback?.then((sink) => sink?.close());
    this.#fallback = undefined;
  }

  async #during<Result>(work: Promise<Result>): Promise<Result | void> {
    this.#unsettled++;
    try {
      return await work;
    } catch (error) {
      if (this.#started) this.context.warn((error as Error).message);
    } finally {
      this.#unsettled--;
      this.context.changed();
    }
  }

  /** A restricted client can play: it sees the core, the factory for streams, and the sinks. */
  #grant(client: Client, nodes: readonly Node[]): void {
    if (!client.registered || !client.restricted) return;
    const granted = this.#granted.get(client) ?? new WeakSet();
    this.#granted.set(client, granted);
    const basics = [
      this.context.globals.get(0)!,
      ...this.context.all(Factory).filter(({ name }) => name === 'client-node'),
    ];
    const fresh = [
      ...nodes
        .filter(({ mediaClass, owner }) => mediaClass === 'Audio/Sink' && owner !== client)
        .map((global) => ({ global, permissions: PERMISSION.read })),
      ...basics.map((global) => ({ global, permissions: READ_EXECUTE })),
    ].filter(({ global }) => !granted.has(global));
    for (const { global } of fresh) granted.add(global);
    if (fresh.length > 0)
      client.setPermissions(
        fresh.map(({ global, permissions }) => ({ id: global.id, permissions })),
      );
  }

  #suspendIdle(nodes: readonly Node[]): void {
    const idle = nodes.filter(
      ({ state, mediaClass }) => state === 'idle' && /^(Audio|Video)\//.test(mediaClass),
    );
    for (const [node, timer] of this.#idleTimers) {
      if (idle.includes(node)) continue;
      clearTimeout(timer);
      this.#idleTimers.delete(node);
    }
    for (const node of idle.filter((node) => !this.#idleTimers.has(node))) {
      const seconds = Number(node.props['session.suspend-timeout-seconds'] ?? SUSPEND_SECONDS);
      if (seconds > 0 && seconds < 2 ** 21)
        this.#idleTimers.set(
          node,
          setTimeout(
            () => node.destroyed || node.turn.phase !== 'stopped' || node.suspend(),
            1000 * seconds,
          ).unref(),
        );
    }
  }
}
