import { INTERFACE_PREFIX, RegistryInterface, type Props } from '@pipewire-ts/protocol';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Channel } from './channel.js';
import { Emitter } from './emitter.js';
import { invalidArgument } from './errors.js';
import { permissionsFromMask, type Permission } from './permissions.js';
import { makeProxy, type Proxies } from './proxies/kinds.js';
import type { Session } from './session.js';

/** One of the daemon's objects, as the registry lists it. */
export interface Global {
  /**
   * The global id. The daemon reuses an id once its object has gone, but never the prop
   * `object.serial`.
   */
  readonly id: number;
  /** Such as `'Node'`, `'Port'` or `'Client'`. A type that is not PipeWire's own keeps its full name. */
  readonly type: string;
  /** The version of the object's protocol interface. */
  readonly version: number;
  /** What this client was allowed to do with the object when the object appeared. */
  readonly permissions: readonly Permission[];
  /**
   * A few properties, as they were when the object appeared. A proxy from `bind` has all current
   * ones.
   */
  readonly props: Readonly<Props>;
}

/** The events of a {@link Registry}. */
export interface RegistryEvents {
  /** An object has appeared, or this client may now see it. */
  add: [global: Global];
  /** An object has gone or is hidden now. When the connection ends, every object is removed. */
  remove: [global: Global];
}

const gone = (id: number, cause?: unknown): Error =>
  new PipeWireError('ERR_NOT_FOUND', `There is no object ${id}, or it has just gone.`, { cause });

/** The daemon's objects that this client may see. */
export class Registry extends Emitter<RegistryEvents> {
  readonly #globals = new Map<number, Global>();
  #channel!: Channel<typeof RegistryInterface>;

  /** @internal */
  constructor() {
    super();
    // Any number of graphs and waiting streams listen.
    this.setMaxListeners(0);
  }

  /**
   * The objects by global id. The map is complete when `connect` resolves, and is kept up to date.
   */
  get globals(): ReadonlyMap<number, Global> {
    return this.#globals;
  }

  /**
   * Gets a proxy for a global, with its info filled in.
   * @throws `ERR_NOT_FOUND` if the object has gone, which can happen at any moment.
   * @example
   * ```ts
   * for (const { id, type } of core.registry.globals.values()) {
   *   if (type !== 'Node') continue;
   *   const node = await core.registry.bind(id, 'Node');
   *   console.log(node.info.props['node.name'], await node.enumParams('EnumFormat'));
   *   node.close();
   * }
   * ```
   */
  async bind<Type extends keyof Proxies>(id: number, type: Type): Promise<Proxies[Type]> {
    let proxy!: Proxies[Type];
    await this.#request(id, (global) => {
      if (global.type !== type) throw invalidArgument(`Object ${id}`, `a ${type}`, global.type);
      proxy = makeProxy(type, (kind) =>
        this.#channel.session.open(kind, (newId) =>
          this.#channel.send('bind', {
            id,
            type: kind.type,
            version: Math.min(global.version, kind.version),
            newId,
          }),
        ),
      );
    });
    if (proxy.closed) throw gone(id);
    return proxy;
  }

  /**
   * Destroys a global, whoever made it.
   * @throws `ERR_NOT_FOUND` if the object has gone already.
   */
  destroy(id: number): Promise<void> {
    return this.#request(id, () => this.#channel.send('destroy', { id }));
  }

  /** @internal */
  clear(): void {
    for (const id of [...this.#globals.keys()].reverse()) this.#remove(id);
  }

  /** @internal */
  attach(session: Session): void {
    const { version } = RegistryInterface;
    this.#channel = session.open(RegistryInterface, (newId) =>
      session.core.send('getRegistry', { version, newId }),
    );
    this.#channel.handlers = {
      global: (args) => {
        const type = args.type.replace(INTERFACE_PREFIX, '');
        const global = { ...args, type, permissions: permissionsFromMask(args.permissions) };
        session.highestGlobalId = Math.max(session.highestGlobalId, global.id);
        this.#remove(global.id);
        this.#globals.set(global.id, global);
        this.notify('add', global);
      },
      globalRemove: ({ id }) => this.#remove(id),
    };
  }

  async #request(id: number, send: (global: Global) => void): Promise<void> {
    try {
      await this.#channel.session.request(() => {
        const global = this.#globals.get(id);
        if (!global) throw gone(id);
        send(global);
      });
    } catch (error) {
      throw ['ENOENT', 'ESTALE'].includes((error as PipeWireError).code) ? gone(id, error) : error;
    }
  }

  #remove(id: number): void {
    const global = this.#globals.get(id);
    this.#globals.delete(id);
    if (global) this.notify('remove', global);
  }
}
