import { setTimeout as sleep } from 'node:timers/promises';
import type { Core, Global, Props, PropsInit } from '@pipewire-ts/client';
import {
  configureStreamProps,
  internalsOf,
  LINKS_ITSELF,
  withDeadline,
} from '@pipewire-ts/client/internal';
import type { StreamNode } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { explainWait } from '../routing/diagnosis.js';
import { linkStates } from '../routing/link-states.js';
import { addressOf, ManagedRoute } from '../routing/managed-route.js';
import { OwnRoute } from '../routing/own-route.js';
import { PeerWatch } from '../routing/peer-watch.js';
import type { Route, RouteOwner } from '../routing/route.js';
import { WantedTarget } from '../routing/wanted-target.js';
import { autoconnects, isDevice } from './adapter-ports.js';
import type { LocalNodeEvents } from './local-node.js';
import { checkBoolean, nodeProps, type NodeOptions } from './node-options.js';
import { Stream } from './stream.js';
import { isStream, isTrue, quotedName, TargetGoneError, type TargetKind } from './target.js';

/** The options of a stream that is linked to a target. */
export interface TargetOptions extends NodeOptions {
  /**
   * The node to link to: its `node.name` or `object.serial` as a string, or its global id as a
   * number. `NAME.monitor` is what the sink `NAME` plays. The default is the session's default device.
   */
  target?: string | number;
  /** With `false`, the session manager leaves linking to you, and opening waits for no link. */
  autoconnect?: boolean;
  /**
   * With `false`, no other device ever stands in for the target: an audio stream waits for its
   * return, and a video stream ends. Without a `target`, that is the default device at opening.
   */
  fallback?: boolean;
  /** Run only while something else keeps the device running. Opening then waits only for the link. */
  passive?: boolean;
}

/** The node at the other end of a stream's links. */
export interface StreamPeer {
  /** Its global id. */
  id: number;
  /** Its `node.name`. */
  name: string;
  /** A name to show to people. */
  description: string;
  /** Such as `'Audio/Source'`. For a capture, `'Audio/Sink'` means the monitor of that sink. */
  mediaClass?: string;
}

/** The events of a stream that is linked to a target. */
export interface RoutedStreamEvents extends LocalNodeEvents {
  /** The stream is now linked to another node or, with undefined, to none. */
  targetChange: [node: StreamPeer | undefined];
}

/** How often to look at links that are about to run. */
const POLL_MS = 5;

/** A stream that is linked to a target, and follows it as it goes and returns. */
export abstract class RoutedStream<
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends Stream<Events> {
  /**
   * What the daemon was last told.
   * @internal
   */
  protected nodeProps: Props = {};
  readonly #node: StreamNode;
  readonly #options: TargetOptions;
  readonly #wanted: WantedTarget;
  readonly #peers: PeerWatch;
  readonly #owner: RouteOwner = {
    nodeId: () => this.id,
    target: () => this.#wanted.node,
    peer: () => this.#peers.peer,
    report: (error) => this.report(error),
    fail: (error) => this.fail(error),
  };
  #route?: Route;
  #moves: Promise<unknown> = Promise.resolve();
  #hasRun = false;

  /** @internal */
  constructor(core: Core, node: StreamNode, options: TargetOptions, kind: TargetKind) {
    super(core, node);
    this.#node = node;
    this.#options = options;
    this.#wanted = new WantedTarget(core, kind, options);
    this.#peers = new PeerWatch(core, node.side, () => this.id, this.#onPeerChange);
    core.registry.on('add', this.#watchReturn).on('remove', this.#watchLoss);
    node.once('closed', () => {
      core.registry.off('add', this.#watchReturn).off('remove', this.#watchLoss);
      this.#peers.close();
      this.#route?.stop();
    });
  }

  /** The node that the stream is linked to, as `targetChange` last gave it. A virtual device has none. */
  get peer(): StreamPeer | undefined {
    const { peer } = this.#peers;
    if (!peer || isDevice(this.nodeProps)) return undefined;
    const { 'node.name': name = '', 'media.class': mediaClass } = peer.props;
    const description = peer.props['node.description'] ?? peer.props['node.nick'] ?? name;
    return { id: peer.id, name, description, mediaClass };
  }

  /**
   * Links the stream to another node or, with null, to the default device. What is queued goes on
   * there. A stream that records an application or has `fallback: false` gets a new `id` by this.
   * @throws `ERR_NOT_FOUND` for a wrong target, or if it takes a session manager and there is none.
   */
  moveTo(target: string | number | null): Promise<void> {
    const move = this.#moves.then(() => this.#move(target));
    this.#moves = move.catch(() => {});
    return move;
  }

  /**
   * The properties that depend on the kind of media.
   * @internal
   */
  protected abstract mediaProps(target: Global | undefined): PropsInit;

  /**
   * Whether the stream would make its own links to this target, and the route that does so.
   * @internal
   */
  protected linksItself?(target: Global | undefined): boolean;
  /** @internal */
  protected ownRoute?(owner: RouteOwner): OwnRoute;

  /**
   * Whether opening is done without a link, as for a mix of applications that may play later.
   * @internal
   */
  protected opensUnlinked?(): boolean;

  /**
   * Applies the user's configuration and environment.
   * @internal
   */
  protected configure(props: Props): Promise<Props> {
    return configureStreamProps(props);
  }

  /** @internal */
  protected announcePeer(): void {
    (this as unknown as RoutedStream<RoutedStreamEvents>).notify('targetChange', this.peer);
  }

  /** @internal */
  protected get target(): Global | undefined {
    return this.#wanted.node;
  }

  /**
   * The node at the other end of its links, or of those that have just failed.
   * @internal
   */
  protected get lastPeer(): Global | undefined {
    return this.#peers.peer;
  }

  /** @internal */
  protected async hasFailedLink(): Promise<boolean> {
    const states = await linkStates(this.core, this.#peers.links);
    return states.some(({ link }) => link.state === 'error');
  }

  /**
   * The session manager's word that the target has gone can come before the registry's.
   * @internal
   */
  protected override clarify(error: PipeWireError): Promise<Error> | undefined {
    const target = this.#wanted.node;
    const endsWithTarget = target && isTrue(this.nodeProps['node.dont-reconnect']);
    if (!this.opened || !endsWithTarget || error.code !== 'ENOENT') return undefined;
    const isGone = (): boolean => this.core.registry.globals.get(target.id) !== target;
    return this.core.sync().then(() => (isGone() ? new TargetGoneError(target) : error));
  }

  /** @internal */
  protected async describe(rejoining: boolean): Promise<Props> {
    checkBoolean('fallback', this.#options.fallback);
    checkBoolean('passive', this.#options.passive);
    // A new daemon's devices appear one by one.
    if (rejoining) await this.untilRegistered(() => this.#wanted.findAgain());
    else await this.#wanted.findFirst(() => this.#configuredProps());
    const props = await this.#configuredProps();
    this.checkOpen();
    const target = this.#wanted.node;
    this.nodeProps = props;
    if (autoconnects(props) && this.linksItself?.(target)) {
      props['node.autoconnect'] = 'false';
      props[LINKS_ITSELF] = 'true';
      this.#route = this.ownRoute!(this.#owner);
      return props;
    }
    // When a recorded application or screen goes, no microphone or camera may take its place.
    if (target && (this.#wanted.irreplaceable || this.#options.fallback === false))
      props['node.dont-reconnect'] ??= 'true';
    if (target && isTrue(props['node.dont-reconnect'])) {
      // Nor at first, when WirePlumber 0.5 would link the default device unless it is told to wait.
      props['node.dont-fallback'] ??= 'true';
      props['node.linger'] ??= 'true';
    }
    if (target) Object.assign(props, addressOf(this.core, target, this.#node.side, props));
    else if (props['target.object']) props['node.target'] ??= props['target.object'];
    if (autoconnects(props)) this.#route = new ManagedRoute(this.core, this.#owner, props);
    return props;
  }

  /** @internal */
  protected override async joined(): Promise<void> {
    if (this.#peers.links.length > 0) this.#peers.review();
    await this.#route?.start?.();
  }

  /** @internal */
  protected override left(): void {
    this.#route?.stop();
    this.#route = undefined;
    this.#peers.expectMove();
  }

  /** @internal */
  protected override async settle(): Promise<void> {
    const route = this.#route;
    if (!route) return;
    if (!this.opensUnlinked?.()) await this.untilRegistered(() => this.#isLinked());
    if (route instanceof OwnRoute) await route.sync();
    else if (await (route as ManagedRoute).overruleSavedTarget())
      await this.untilRegistered(() => !this.#isAstray());
    if (await this.#standsStill()) return;
    // The node can start while the daemon is still making its other channels' links.
    await this.until(() => this.flowing);
    this.#hasRun = true;
    await this.core.sync();
    if (!this.opensUnlinked?.()) await this.until(() => this.flowing && this.#node.fullyLinked);
  }

  /** @internal */
  protected override awaited(): string {
    if (!this.#route || this.opensUnlinked?.()) return 'the node to be set up and started';
    return `a link to ${this.#options.target ?? 'the default device'} to run`;
  }

  /** @internal */
  protected override explain(): Promise<string> {
    const [id, side, kind, target] = [
      this.id,
      this.#node.side,
      this.#wanted.kind,
      this.#wanted.node,
    ];
    const managed = this.#route instanceof ManagedRoute;
    return explainWait(this.core, { id, side, kind, target, managed });
  }

  /** @internal */
  protected override endsOn(error: Error): boolean {
    // After a restart, the session manager may see the stream before it has found the devices.
    const mayWait = (error as PipeWireError).code === 'ENOENT' && internalsOf(this.core).reconnects;
    return autoconnects(this.nodeProps) && !mayWait;
  }

  async #configuredProps(): Promise<Props> {
    const options = this.#options;
    const defaults = {
      ...this.mediaProps(this.#wanted.node),
      'node.passive': options.passive || undefined,
      'target.object': this.#wanted.node?.props['object.serial'],
    };
    const props = nodeProps(defaults, options);
    props['node.autoconnect'] ??= String(options.autoconnect ?? !isDevice(props));
    return this.configure(props);
  }

  async #move(wanted: string | number | null): Promise<void> {
    this.checkOpen();
    const target = await this.#wanted.lookUp(wanted);
    const route = this.#route ?? new ManagedRoute(this.core, this.#owner, this.nodeProps);
    if (route instanceof ManagedRoute && !(this.#route && this.linksItself?.(target))) {
      await route.moveTo(target);
      this.#wanted.node = target;
      return;
    }
    // A session manager decides once whether a node is its to link, so the stream needs a new node.
    this.#wanted.node = target;
    await withDeadline(
      { timeout: this.#options.timeout },
      () => 'the daemon to add the node',
      () => this.reenter(),
    );
  }

  /**
   * Whether the stream is rightly idle: it is passive or records a paused player, and none of its
   * links is about to run.
   */
  async #standsStill(): Promise<boolean> {
    const passive = (this.nodeProps['node.passive'] ?? 'false') !== 'false';
    const copies = this.#peers.peer?.props['media.class'] === 'Stream/Output/Audio';
    if (!passive && !copies && !this.opensUnlinked?.()) return false;
    for (; ; await sleep(POLL_MS)) {
      await this.published();
      const states = await linkStates(this.core, this.#peers.links);
      const live = states.filter(({ peer }) => peer.state === 'running');
      if (live.every(({ link }) => link.state === 'active'))
        return live.length === 0 && !isTrue(this.nodeProps['node.always-process']);
    }
  }

  /** A restricted client may not see its links, and those to a paused peer do not negotiate. */
  #isLinked(): boolean {
    const ports = this.#node.ports[this.#node.side];
    return ports.some(({ format }) => format) || this.#peers.links.length > 0;
  }

  #isAstray(): boolean {
    const { peer } = this.#peers;
    return peer !== undefined && this.#wanted.node !== undefined && peer !== this.#wanted.node;
  }

  readonly #onPeerChange = (): void => {
    if (isDevice(this.nodeProps)) return;
    const astray = this.#route instanceof ManagedRoute && this.#isAstray();
    if (!this.opened && astray && this.#wanted.irreplaceable) {
      const [peer, target] = [this.#peers.peer!, this.#wanted.node!].map(quotedName);
      const message = `The session manager linked the stream to ${peer} in place of ${target}.`;
      return this.fail(new PipeWireError('ERR_NOT_FOUND', message));
    }
    if (!this.opened) return;
    if (this.#route instanceof ManagedRoute) void this.#route.overruleSavedTarget();
    this.announcePeer();
  };

  readonly #watchReturn = (added: Global): void => {
    const previous = this.#wanted.node;
    if (previous && !isStream(previous) && this.#route && this.#wanted.adopt(added))
      this.#route.targetReturned(previous);
  };

  readonly #watchLoss = (gone: Global): void => {
    if (gone !== this.#wanted.node || internalsOf(this.core).session.endReason) return;
    if (this.#route instanceof OwnRoute || !isTrue(this.nodeProps['node.dont-reconnect'])) {
      if (this.#wanted.adoptSuccessor()) this.#route?.targetReturned(gone);
      return;
    }
    // Nothing would ever link the stream again, and not every session manager says so.
    const hint = this.#hasRun ? '' : ' Some end when a stream has no format in common with them.';
    this.fail(new TargetGoneError(gone, hint));
  };
}
