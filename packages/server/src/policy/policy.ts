import { Client } from '../core/client.js';
import type { Context } from '../core/context.js';
import type { Global } from '../core/global.js';
import { Reaction } from '../core/reaction.js';
import type { Settings } from '../graph/settings.js';
import { NULL_SINK, type Hosting } from '../hosting/hosting.js';
import type { Keeper } from '../hosting/keeper.js';
import { Device } from '../objects/device.js';
import { Link } from '../objects/link.js';
import { Node } from '../objects/node.js';
import { Cards } from './cards.js';
import { Defaults, mayBeDefault } from './defaults.js';
import { Grants } from './grants.js';
import { configurePorts, isAudio, ownLayout } from './port-config.js';
import { Router } from './router.js';
import type { State } from './state.js';
import { Volumes } from './volumes.js';

const FALLBACK_SINK = {
  'factory.name': NULL_SINK,
  'node.name': 'auto_null',
  'node.description': 'Dummy Output',
  'media.class': 'Audio/Sink',
  'priority.session': '-1000',
};
const SUSPEND_SECONDS = 5;

const isDevice = ({ mediaClass }: Node): boolean => /^(Audio|Video)\//.test(mediaClass);

/** Adds a node to a set or takes it out. Returns whether that is a change. */
const include = (set: Set<Node>, node: Node, wanted: boolean): boolean =>
  wanted ? set.size < set.add(node).size : set.delete(node);

/**
 * A small session manager: ports, defaults, a fallback sink, links, profiles, volumes, suspension and
 * sandboxes. Each pass looks at what has changed, and at all streams only if the devices have.
 */
export class Policy {
  readonly #defaults: Defaults;
  readonly #router: Router;
  readonly #cards: Cards;
  readonly #volumes?: Volumes;
  readonly #grants = new Grants();
  readonly #reaction: Reaction;
  readonly #changed = new Set<Global>();
  /** The sinks of trusted clients, and those of them that make the fallback needless. */
  readonly #sinks = new Set<Node>();
  readonly #realSinks = new Set<Node>();
  /** Whether the nodes that it has given ports have them by now. */
  readonly #configured = new WeakMap<Node, boolean>();
  readonly #idleTimers = new Map<Node, NodeJS.Timeout>();
  #fallback?: Keeper;
  #ranked = false;
  #unsettled = 0;
  /** Whether the configuration's objects exist, so that a missing sink is really missing. */
  #started = false;

  constructor(
    private readonly context: Context,
    private readonly settings: Settings,
    private readonly hosting: () => Hosting,
    state?: State,
  ) {
    this.#reaction = new Reaction(context, () => this.#update());
    this.#defaults = new Defaults(context, state);
    this.#router = new Router(this.#defaults, () => settings.rate);
    this.#cards = new Cards(state);
    this.#volumes = state && new Volumes(state);
    this.#defaults.metadata.onChange = ({ subject, key }) => {
      const global = context.globals.get(subject);
      if (global instanceof Node) this.#note(global);
      else if (key === null || key.startsWith('default.')) this.#rankAgain();
    };
    context.on('object', (global) => this.#note(global));
    // Which nodes can be linked depends on what their clients can see.
    context.on('permissions', () => this.#rankAgain());
  }

  /** Resolves once there is a default sink. */
  async start(): Promise<void> {
    this.#started = true;
    this.#rankAgain();
    this.#update();
    await this.#fallback?.started.catch(() => {});
    this.#update();
  }

  close(): void {
    this.#started = false;
    // The state has to get the last changes too.
    this.context.guard(() => this.#update());
    this.#reaction.close();
    for (const timer of this.#idleTimers.values()) clearTimeout(timer);
  }

  #note(global: Global): void {
    if (global instanceof Link) {
      if (global.state === 'error')
        for (const { node } of [global.output, global.input]) this.#note(node);
    } else if ([Node, Device, Client].some((type) => global instanceof type)) {
      this.#changed.add(global);
      this.#reaction.request();
    }
  }

  #rankAgain(): void {
    this.#ranked = false;
    this.#reaction.request();
  }

  #update(): void {
    const changed = [...this.#changed].filter(
      ({ registered, destroyed }) => registered || destroyed,
    );
    this.#changed.clear();
    const nodes = changed.filter((global) => global instanceof Node);
    // One object that cannot be served must not cost the others their turn.
    for (const node of nodes) this.context.guard(() => this.#attend(node));
    const ranks = !this.#ranked;
    this.#ranked = true;
    const clients = ranks
      ? this.context.clients
      : changed.filter((global) => global instanceof Client);
    for (const client of clients) if (!client.destroyed) this.#grants.update(client, this.#sinks);
    for (const device of changed)
      if (device instanceof Device && !device.destroyed)
        this.context.guard(() => this.#cards.update(device));
    if (ranks) {
      this.#keepFallback();
      this.#defaults.rank();
    }
    this.#router.update(nodes, { all: ranks, patient: this.#unsettled > 0 || !this.#started });
  }

  #attend(node: Node): void {
    const { props, mediaClass, trusted } = node;
    const isSink = !node.destroyed && trusted && mediaClass === 'Audio/Sink';
    const isReal =
      isSink &&
      mayBeDefault(node) &&
      props['node.name'] !== FALLBACK_SINK['node.name'] &&
      props['node.virtual'] !== 'true';
    const changes = [
      include(this.#sinks, node, isSink),
      include(this.#realSinks, node, isReal),
      this.#defaults.update(node),
    ];
    if (changes.includes(true)) this.#ranked = false;
    this.#suspendIfIdle(node);
    if (node.destroyed) return;
    this.#configure(node);
    if (this.#configured.get(node) !== false) this.#volumes?.update(node);
  }

  /** A stream that is routed gets its target's channels, and any other node its own. */
  #configure(node: Node): void {
    const layout =
      !this.#configured.has(node) && isAudio(node) && !Router.routes(node) && ownLayout(node);
    if (!layout) return;
    this.#configured.set(node, false);
    const configured = configurePorts(node, layout, this.settings.rate).finally(() => {
      this.#configured.set(node, true);
      this.#note(node);
    });
    // A client that is not trusted cannot keep others from learning that they have no target.
    if (node.trusted && isDevice(node)) this.#during(configured);
    else configured.catch(() => {});
  }

  #keepFallback(): void {
    if (!this.#started) return;
    if (this.#realSinks.size === 0 && !this.#fallback) {
      const fallback = this.hosting().keep(() => {
        const sink = this.hosting().node(FALLBACK_SINK);
        this.#during(sink);
        return sink;
      }, true);
      fallback.started.catch((error: Error) => fallback.keepTrying(error));
      this.#fallback = fallback;
    } else if (this.#fallback && [...this.#realSinks].some(({ ports }) => ports.input.size > 0)) {
      void this.#fallback?.close();
      this.#fallback = undefined;
    }
  }

  /** Streams that find no target wait while a device is on its way. */
  #during(work: Promise<unknown>): void {
    this.#unsettled++;
    void work
      .catch((error: Error) => this.#started && this.context.warn(error.message))
      .then(() => --this.#unsettled === 0 && this.#rankAgain());
  }

  /** A device that has failed to start can do so again once it is suspended. */
  #suspendIfIdle(node: Node): void {
    const idle = !node.destroyed && ['idle', 'error'].includes(node.state) && isDevice(node);
    if (idle === this.#idleTimers.has(node)) return;
    clearTimeout(this.#idleTimers.get(node));
    this.#idleTimers.delete(node);
    const seconds = Number(node.props['session.suspend-timeout-seconds'] ?? SUSPEND_SECONDS);
    if (!idle || !(seconds > 0 && seconds < 2 ** 21)) return;
    const suspend = (): void => {
      this.#idleTimers.delete(node);
      if (!node.destroyed && node.turn.phase === 'stopped') node.suspend();
    };
    this.#idleTimers.set(node, setTimeout(suspend, 1000 * seconds).unref());
  }
}
