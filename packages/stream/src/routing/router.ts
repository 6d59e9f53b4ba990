import type { Core, Global, Props } from '@pipewire-ts/client';
import {
  configureStreamProps,
  Emitter,
  internalsOf,
  loadCode,
  withDeadline,
} from '@pipewire-ts/client/internal';
import type { StreamNode } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { autoconnects, isDevice } from '../host/adapter-ports.js';
import type { LifeCycle } from '../host/life-cycle.js';
import { checkBoolean, nodeProps } from '../host/node-options.js';
import { isIrreplaceable, linksItself, makeManagedRoute, type RouteNeeds } from './choose-route.js';
import { ManagedRoute } from './managed-route.js';
import type { Media } from './media.js';
import type { OwnRoute } from './own-route.js';
import { PeerWatch, type PeerLink } from './peer-watch.js';
import type { RouteOwner } from './route.js';
import type { StreamPeer, TargetOptions } from './target-options.js';
import { isStream, isTrue, quotedName, TargetGoneError } from './target.js';
import { WantedTarget } from './wanted-target.js';

/**
 * Gets a stream linked to its target, and follows the target as it goes, returns or is changed.
 * For each daemon, call `describe` before the node enters the graph and `start` afterwards.
 */
export class Router extends Emitter<{ targetChange: [node: StreamPeer | undefined] }> {
  /** Whether the stream has flowed while opening, which rules out a mismatch of formats. */
  hasRun = false;
  readonly #core: Core;
  readonly #needs: RouteNeeds;
  readonly #wanted: WantedTarget;
  readonly #peers: PeerWatch;
  readonly #owner: RouteOwner = {
    nodeId: () => this.life.id,
    target: () => this.target,
    peer: () => this.peerNode,
    report: (error) => this.life.report(error),
    fail: (error) => this.life.fail(error),
  };
  #props: Props = {};
  #route?: OwnRoute | ManagedRoute;
  #moves: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly life: LifeCycle<StreamNode>,
    readonly media: Media,
    readonly options: TargetOptions,
  ) {
    super();
    const { core, node } = life;
    this.#core = core;
    this.#needs = { media, side: node.side, fallback: options.fallback };
    this.#wanted = new WantedTarget(core, media.kind, options);
    this.#peers = new PeerWatch(core, node.side, () => life.id, this.#onPeerChange);
    life.clarifyErrors((error) => this.#clarify(error));
    if (options.waitForLink === false)
      life.tolerate((error) => (error as PipeWireError).code === 'ENOENT');
    life.endOn((error) => this.#isFatal(error));
    life.on('left', () => {
      this.#route?.stop();
      this.#route = undefined;
      this.#peers.expectMove();
    });
    core.registry.on('add', this.#watchReturn).on('remove', this.#watchLoss);
    node.once('closed', () => {
      core.registry.off('add', this.#watchReturn).off('remove', this.#watchLoss);
      this.#peers.close();
      this.#route?.stop();
    });
  }

  /** The props with which the node last entered a graph. */
  get props(): Props {
    return this.#props;
  }

  /** Undefined while there is no daemon, or if linking is left to the user. */
  get route(): OwnRoute | ManagedRoute | undefined {
    return this.#route;
  }

  /** The node that the stream wants, even while that node is away. Undefined for the default device. */
  get target(): Global | undefined {
    return this.#wanted.node;
  }

  get links(): PeerLink[] {
    return this.#peers.links;
  }

  /** The node at the other end of the stream's links, or of links that have just failed. */
  get peerNode(): Global | undefined {
    return this.#peers.peer;
  }

  /** `peerNode` as users see it. A virtual device has no peer. */
  get peer(): StreamPeer | undefined {
    const peer = this.peerNode;
    if (!peer || isDevice(this.#props)) return undefined;
    const { 'node.name': name = '', 'media.class': mediaClass } = peer.props;
    const description = peer.props['node.description'] ?? peer.props['node.nick'] ?? name;
    return { id: peer.id, name, description, mediaClass };
  }

  /** Whether the stream is linked to another node than its target. */
  get astray(): boolean {
    const { peerNode, target } = this;
    return peerNode !== undefined && target !== undefined && peerNode !== target;
  }

  /** Finds the target and chooses a route. Gives the node's props, to which the caller may add. */
  async describe(): Promise<Props> {
    checkBoolean('fallback', this.options.fallback);
    checkBoolean('passive', this.options.passive);
    checkBoolean('waitForLink', this.options.waitForLink);
    // A new daemon's devices appear one by one.
    let props: Props | undefined;
    if (this.life.opened) await this.life.untilRegistered(() => this.#wanted.findAgain());
    else props = await this.#wanted.findFirst(() => this.#configuredProps());
    props ??= await this.#configuredProps();
    const own =
      autoconnects(props) && linksItself(this.#core, this.#needs, this.target)
        ? await loadCode("a stream's own links", () => import('./make-own-route.js'))
        : undefined;
    this.life.checkOpen();
    this.#props = props;
    this.#route = own
      ? own.makeOwnRoute(this.#core, this.media, this.#owner, props)
      : makeManagedRoute(this.#core, this.#needs, this.#owner, props);
    return props;
  }

  /** Starts linking, now that the daemon has added the node. */
  async start(): Promise<void> {
    if (this.links.length > 0) this.#peers.review();
    if (this.#route?.kind === 'own') await this.#route.start();
  }

  /** Moves the stream, after the moves that were asked for earlier. Null is the default device. */
  async moveTo(target: string | number | null): Promise<void> {
    if (this.media.players)
      throw new PipeWireError('ERR_UNSUPPORTED', 'A capture of applications cannot be moved.');
    const move = this.#moves.then(() => this.#move(target));
    this.#moves = move.catch(() => {});
    await move;
  }

  announcePeer(): void {
    this.notify('targetChange', this.peer);
  }

  async #configuredProps(): Promise<Props> {
    const { media, options, target } = this;
    const defaults = {
      ...(await media.props(target)),
      'node.passive': options.passive || undefined,
      // WirePlumber 0.5 then waits for a device too, and sends no error.
      'node.linger': options.waitForLink === false || undefined,
      'target.object': target?.props['object.serial'],
    };
    const props = nodeProps(defaults, options);
    props['node.autoconnect'] ??= String(options.autoconnect ?? !isDevice(props));
    return media.ignoresConfiguration ? props : configureStreamProps(props);
  }

  async #move(wanted: string | number | null): Promise<void> {
    this.life.checkOpen();
    const target = await this.#wanted.lookUp(wanted);
    const route = this.#route ?? new ManagedRoute(this.#core, this.#owner, this.#props);
    const takesOver = this.#route !== undefined && linksItself(this.#core, this.#needs, target);
    if (route.kind === 'managed' && !takesOver) {
      await route.moveTo(target);
      this.#wanted.node = target;
      return;
    }
    // A session manager decides only once whether it links a node, so the stream needs a new node.
    this.#wanted.node = target;
    await withDeadline(
      { timeout: this.options.timeout },
      () => 'the daemon to add the node',
      () => this.life.reenter(),
    );
  }

  /** The session manager can say that the target has gone before the registry does. */
  #clarify(error: PipeWireError): Promise<Error> | undefined {
    const { target } = this;
    const endsWithTarget = target && isTrue(this.#props['node.dont-reconnect']);
    if (!this.life.opened || !endsWithTarget || error.code !== 'ENOENT') return undefined;
    const isGone = (): boolean => this.#core.registry.globals.get(target.id) !== target;
    return this.#core.sync().then(() => (isGone() ? new TargetGoneError(target) : error));
  }

  /** An error ends a stream that the session manager links. */
  #isFatal(error: Error): boolean {
    // After a restart, the session manager may see the stream before it has found the devices.
    const mayWait =
      (error as PipeWireError).code === 'ENOENT' && internalsOf(this.#core).reconnects;
    return autoconnects(this.#props) && !mayWait;
  }

  readonly #onPeerChange = (): void => {
    if (isDevice(this.#props)) return;
    const route = this.#route;
    if (this.life.opened) {
      if (route?.kind === 'managed') void route.overruleSavedTarget();
      this.announcePeer();
    } else if (route?.kind === 'managed' && this.astray && isIrreplaceable(this.target!)) {
      const [peer, target] = [this.peerNode!, this.target!].map(quotedName);
      const message = `The session manager linked the stream to ${peer} in place of ${target}.`;
      this.life.fail(new PipeWireError('ERR_NOT_FOUND', message));
    }
  };

  readonly #watchReturn = (added: Global): void => {
    const previous = this.target;
    if (previous && !isStream(previous) && this.#route && this.#wanted.adopt(added))
      this.#route.targetReturned(previous);
  };

  readonly #watchLoss = (gone: Global): void => {
    if (gone !== this.target || internalsOf(this.#core).session.endReason) return;
    if (this.#route?.kind === 'own' || !isTrue(this.#props['node.dont-reconnect'])) {
      if (this.#wanted.adoptSuccessor()) this.#route?.targetReturned(gone);
      return;
    }
    // Nothing would ever link the stream again, and not every session manager says so.
    const isSuspect = !this.hasRun && this.options.waitForLink !== false;
    const hint = isSuspect ? ' Some end when a stream has no format in common with them.' : '';
    this.life.fail(new TargetGoneError(gone, hint));
  };
}
