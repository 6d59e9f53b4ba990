import type { Direction } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { isTrue } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import { namesOf } from '../objects/link-factory.js';
import { Link } from '../objects/link.js';
import type { Node } from '../objects/node.js';
import type { DefaultKind, Defaults } from './defaults.js';
import { Directory } from './directory.js';
import {
  configurePorts,
  isAudio,
  layoutOf,
  mediaPorts,
  ownLayout,
  pairPorts,
  sideOf,
} from './port-config.js';

/** A stream's way to its target. */
interface Route {
  target?: Node;
  /** The name, id or serial that the stream asks for. */
  wanted?: string;
  links: Link[];
  /** Whether its ports are being made. */
  busy: boolean;
  told: boolean;
}

const isUnset = (value: string | undefined): boolean =>
  value === undefined || ['-1', '4294967295', ''].includes(value);
const mediaOf = ({ mediaClass }: Node): string | undefined => /Audio|Video/.exec(mediaClass)?.[0];

/** Streams know a mismatch of formats by WirePlumber's code for it. */
const failure = ({ error }: Link): Refusal =>
  error && error.message !== 'no more input formats'
    ? error
    : new Refusal('EPIPE', 'no more input formats');

/** Keeps each stream that asks for it linked to its target, or else to the default device. */
export class Router {
  readonly #routes = new Map<Node, Route>();
  readonly #directory = new Directory();

  constructor(
    private readonly defaults: Defaults,
    private readonly rate: () => number,
  ) {}

  /** As WirePlumber does, it leaves an audio filter alone, which has ports but no format to adapt. */
  static routes(node: Node): boolean {
    const media = node.mediaClass.startsWith('Stream/') && mediaOf(node);
    const adapts = media === 'Audio' && node.params.sizeOf(PARAM_IDS.EnumFormat) > 0;
    return isTrue(node.props['node.autoconnect']) && (adapts || media === 'Video');
  }

  /**
   * Looks at the streams that the `changed` nodes concern, or at `all`. `patient` holds back the
   * error for a missing target, while devices are still coming.
   */
  update(changed: readonly Node[], { all, patient }: { all: boolean; patient: boolean }): void {
    const nodes = new Set<Node | undefined>(changed);
    const names = new Set<string | undefined>(
      changed.flatMap((node) => this.#directory.update(node)),
    );
    for (const node of changed) {
      if (node.destroyed || !Router.routes(node)) this.#routes.delete(node);
      else if (!this.#routes.has(node))
        this.#routes.set(node, { links: [], busy: false, told: false });
    }
    for (const [stream, route] of this.#routes) {
      const concerned =
        all || nodes.has(stream) || nodes.has(route.target) || names.has(route.wanted);
      if (concerned && !stream.destroyed)
        stream.context.guard(() => this.#route(stream, route, patient));
    }
  }

  #route(stream: Node, route: Route, patient: boolean): void {
    const pinned = isTrue(stream.props['node.dont-reconnect']);
    const failed = route.links.find(({ state }) => state === 'error');
    if (route.busy) return;
    if (failed) return this.#giveUp(stream, route, failure(failed));
    if (pinned && route.target?.destroyed)
      return this.#giveUp(stream, route, new Refusal('ENOENT', 'target not found'));
    const target = this.#targetOf(stream, route, pinned);
    if (!target) {
      // A stream that has had a device waits for the next.
      if (!patient && !route.target && !isTrue(stream.props['node.linger']))
        this.#giveUp(stream, route, new Refusal('ENOENT', 'no target node available'));
      return;
    }
    // Links that a user has taken away stay away, but not those that went with their ports.
    const lostPorts = route.links.some(({ output, input }) => output.destroyed || input.destroyed);
    if (target === route.target && !lostPorts) return;
    if (mediaPorts(target, this.#targetSide(stream)).length === 0) return;
    for (const link of route.links.splice(0)) link.destroy();
    Object.assign(route, { target, busy: true, told: false });
    this.#connect(stream, target, route)
      .catch((error) => this.#giveUp(stream, route, Refusal.from(error)))
      .finally(() => {
        route.busy = false;
        stream.context.changed(stream);
      });
  }

  #targetSide(stream: Node): Direction {
    return sideOf(stream) === 'input' ? 'output' : 'input';
  }

  async #connect(stream: Node, target: Node, route: Route): Promise<void> {
    const side = sideOf(stream);
    const theirs = (): ReturnType<typeof mediaPorts> =>
      mediaPorts(target, this.#targetSide(stream));
    const own = isAudio(stream) && ownLayout(stream);
    if (own) {
      const keepsLayout = isTrue(stream.props['stream.dont-remix']);
      const layout = keepsLayout ? own : layoutOf(theirs());
      if (layout.join() !== layoutOf(mediaPorts(stream, side)).join()) {
        // The scheduler has to stop it first.
        await stream.implementer.roundtrip();
        await configurePorts(stream, layout, this.rate());
      }
    }
    if (stream.destroyed || target.destroyed) return;
    const ours = mediaPorts(stream, side);
    const pairs = side === 'output' ? pairPorts(ours, theirs()) : pairPorts(theirs(), ours);
    for (const [output, input] of pairs)
      if (!output.peers.includes(input))
        route.links.push(new Link(output, input, {}, { account: stream.account }));
  }

  #targetOf(stream: Node, route: Route, pinned: boolean): Node | undefined {
    const { props, owner, id } = stream;
    const records = sideOf(stream) === 'input';
    const group = props['node.link-group'];
    // Seeing a sink lets a restricted client play, not listen in.
    const mayMonitor = !owner.restricted;
    const fits = (node: Node): boolean =>
      node !== stream &&
      !node.destroyed &&
      mediaOf(node) === mediaOf(stream) &&
      node.visibleTo(owner) &&
      stream.visibleTo(node.owner) &&
      (!group || node.props['node.link-group'] !== group) &&
      (records
        ? /Source|Duplex|Output/.test(node.mediaClass) ||
          (mayMonitor && node.mediaClass === 'Audio/Sink')
        : sideOf(node) === 'input');
    const fromSink = !records || isTrue(props['stream.capture.sink']);
    // A sink and a source can share a name.
    const rank = (node: Node): number => Number((sideOf(node) === 'input') !== fromSink);

    const { metadata } = this.defaults;
    const moved = [metadata.get(id, 'target.object'), metadata.get(id, 'target.node')];
    const [object, node] = moved.some((value) => value !== undefined)
      ? moved
      : [props['target.object'], props['node.target']];
    const wanted = (route.wanted = [object, node].find((value) => !isUnset(value)));
    if (wanted !== undefined) {
      const candidates = this.#directory
        .find(wanted)
        .filter(fits)
        .sort((a, b) => rank(a) - rank(b));
      // `target.object` takes a serial, and `node.target` an id.
      const named =
        candidates.find(({ id, serial }) => `${wanted === object ? serial : id}` === wanted) ??
        candidates.find((each) => namesOf(each).includes(wanted));
      if (named || pinned || isTrue(props['node.dont-fallback'])) return named;
    }
    if (!records && mediaOf(stream) === 'Video') return undefined;
    const kind: DefaultKind =
      mediaOf(stream) === 'Video' ? 'video.source' : fromSink ? 'audio.sink' : 'audio.source';
    return this.defaults.candidates[kind].find(fits);
  }

  #giveUp(stream: Node, route: Route, error: Refusal): void {
    for (const link of route.links.splice(0)) link.destroy();
    if (!route.told) stream.owner.refuseAll(stream, error);
    route.told = true;
    if (isTrue(stream.props['node.dont-reconnect'])) stream.destroy();
  }
}
