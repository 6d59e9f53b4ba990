import type { Core, Global, MetadataProxy, Props } from '@pipewire-ts/client';
import { moveStream } from '@pipewire-ts/client/internal';
import { PipeWireError, type Direction } from '@pipewire-ts/spa-pod';
import { defaultMetadata, globalsOf, isTrue } from './target.js';
import type { Route, RouteOwner } from './route.js';

/**
 * The time that a session manager gets to link a device that is back. We must not bind the metadata
 * sooner: during a bind the daemon hides changes from other clients, and a new device changes the
 * defaults.
 */
const RELINK_MS = 300;
/** A move that comes later than this after opening was made by the user. */
const RESTORE_MS = 1000;

/** In milliseconds. A first use of `performance` would load eleven of Node's modules. */
const uptime = (): number => process.uptime() * 1000;

/**
 * The props that name a target to a session manager. A name outlasts a replug, but is looked up only
 * among the devices of one direction. WirePlumber 0.4.8 reads `node.target` alone.
 */
export function addressOf(core: Core, target: Global, side: Direction, props: Props): Props {
  const { 'node.name': name, 'object.serial': serial } = target.props;
  const wantsSink = side === 'output' || isTrue(props['stream.capture.sink']);
  const rivals = globalsOf(core, 'Node').filter(
    (node) =>
      node.props['node.name'] === name &&
      (wantsSink ? /Sink|Input/ : /Source|Output/).test(node.props['media.class'] ?? ''),
  );
  const isUnique = rivals.length === 1 && rivals[0] === target && Number.isNaN(Number(name));
  return name && isUnique && !isTrue(props['node.dont-reconnect'])
    ? { 'target.object': name, 'node.target': name }
    : { 'target.object': serial, 'node.target': String(target.id) };
}

/**
 * Leaves linking to the session manager, and reminds the session manager of a target that it
 * forgets.
 */
export class ManagedRoute implements Route {
  readonly kind = 'managed';
  readonly #newUntil = uptime() + RESTORE_MS;
  /** The serials that the target has had. The metadata may still hold any of them. */
  readonly #formerSerials = new Set<string>();
  #reminder?: NodeJS.Timeout;

  constructor(
    private readonly core: Core,
    private readonly owner: RouteOwner,
    private readonly props: Props,
  ) {}

  /** @throws `ERR_NOT_FOUND` without a session manager. */
  moveTo(target: Global | undefined): Promise<void> {
    return this.#withStore((store) => moveStream(store, this.owner.nodeId(), target));
  }

  /**
   * WirePlumber 0.4.8 sends a new stream to the device that the application last used, whatever the
   * stream asks for. That can happen just after the stream was linked to the right target.
   * @returns Whether the stream was sent astray, and WirePlumber has now been asked to move it back.
   */
  async overruleSavedTarget(): Promise<boolean> {
    const [peer, target] = [this.owner.peer(), this.owner.target()];
    if (!peer || !target || peer === target || uptime() > this.#newUntil) return false;
    return this.#withStore(async (store) => {
      const { object, node } = this.#chosen(store);
      if (object !== undefined || node !== String(peer.id)) return false;
      await moveStream(store, this.owner.nodeId(), target);
      return true;
    }).catch(() => false);
  }

  targetReturned(previous: Global): void {
    this.#formerSerials.add(previous.props['object.serial']);
    clearTimeout(this.#reminder);
    const remind = (): void => {
      // Without a session manager, or the right to write its metadata, the stream stays where it is.
      if (this.owner.peer() !== this.owner.target()) this.#remind().catch(() => {});
    };
    this.#reminder = setTimeout(remind, RELINK_MS).unref();
  }

  stop(): void {
    clearTimeout(this.#reminder);
  }

  #remind(): Promise<void> {
    return this.#withStore(async (store) => {
      const [id, target] = [this.owner.nodeId(), this.owner.target()];
      const { object, node = '-1' } = this.#chosen(store);
      const movedByUser = object ? !this.#formerSerials.has(object) : node !== '-1';
      if (movedByUser || !target) return;
      // WirePlumber has set -1, to follow the default, if the target has ever been the default.
      if (!object && this.props['target.object'] === target.props['node.name'])
        await store.set(id, 'target.node', null);
      else await moveStream(store, id, target);
    });
  }

  #chosen(store: MetadataProxy): { object?: string; node?: string } {
    const id = this.owner.nodeId();
    return { object: store.get(id, 'target.object'), node: store.get(id, 'target.node') };
  }

  async #withStore<Result>(work: (store: MetadataProxy) => Promise<Result>): Promise<Result> {
    const global = defaultMetadata(this.core);
    if (!global)
      throw new PipeWireError('ERR_NOT_FOUND', 'Moving a stream needs a session manager.');
    const store = await this.core.registry.bind(global.id, 'Metadata');
    try {
      return await work(store);
    } finally {
      store.close();
    }
  }
}
