import {
  ClientInterface,
  Connection,
  CoreInterface,
  IdMap,
  NO_ID,
  type Interface,
  type Message,
  type Props,
  type RegistryInterface,
} from '@pipewire-ts/protocol';
import type { Context } from './context.js';
import { Global } from './global.js';
import type { Memory } from './memory.js';
import { ALL_PERMISSIONS, PERMISSION, PermissionTable, READ_EXECUTE } from './permissions.js';
import { mergeProps } from './props.js';
import { Refusal } from './refusal.js';
import { Resource } from './resource.js';

const MAX_PROXIES = 1 << 17;
const MAX_WAITING = 4096;
/** A client that does not answer for this long holds up links and other clients' calls. */
const PONG_TIMEOUT_MS = 15_000;
const ASYNC_BIT = 0x40000000;
const PROTECTED_KEYS = /^(pipewire\.|object\.(id|serial)$|module\.id$)/;
/** The methods that change an object, and so need more than the right to call it. */
const WRITING_METHODS = [
  'setParam',
  'sendCommand',
  'updateProperties',
  'updatePermissions',
  'error',
  'setProperty',
  'clear',
  'create',
];

type Kind = typeof ClientInterface;
type CoreResource = Resource<typeof CoreInterface>;

/** One connection: its proxies, its permissions, and the memory that it has been given. */
export class Client extends Global<Kind> {
  readonly permissions: PermissionTable;
  readonly core: CoreResource;
  readonly registries: Set<Resource<typeof RegistryInterface>> = new Set();
  /** That of its Hello; 0 before. */
  coreVersion = 0;
  /** The `seq` of the request that is being served. */
  currentSeq = 0;
  readonly #connection: Connection;
  readonly #resources = new Map<number, Resource>();
  readonly #known = new Set<Global>();
  #memoryIds = new IdMap<Memory>();
  readonly #shares = new Map<Memory, { id: number; users: number }>();
  readonly #pings = new Map<number, () => void>();
  readonly #unfinished = new Set<Promise<unknown>>();
  #pongTimer?: NodeJS.Timeout;
  #muted = false;
  #highestId = 1;
  #lastPing = 0;
  /** What a client without the right to see the core has sent, until it gets that. */
  readonly #held: Message[] = [];

  /** It takes over `fd`. `serveCore` sets the methods of its first proxy. */
  constructor(context: Context, fd: number, props: Props, serveCore: (core: CoreResource) => void) {
    super(context, ClientInterface, props);
    this.permissions = new PermissionTable(this.restricted ? 0 : ALL_PERMISSIONS);
    this.#connection = new Connection(fd, {
      message: (message) => this.#receive(message),
      ended: () => this.destroy(),
    });
    this.core = new Resource(this, 0, CoreInterface, CoreInterface.version);
    this.#resources.set(0, this.core);
    serveCore(this.core);
    context.clients.add(this);
  }

  override permissionsOf(client: Client): number {
    return client === this && !this.permissions.has(this.id)
      ? ALL_PERMISSIONS
      : super.permissionsOf(client);
  }

  /** Whether it is the server's own connection, whose objects look like a stock daemon's own. */
  get internal(): boolean {
    return this.props['pipewire.internal'] === 'true';
  }

  /** Whether it came through a restricted socket or a security context. */
  get restricted(): boolean {
    return this.props['pipewire.access'] !== 'unrestricted';
  }

  /** The property that marks an object as this client's. */
  get ownership(): Props {
    return this.internal ? {} : { 'client.id': `${this.id}` };
  }

  /** A global that the client can see. */
  lookUp(id: number): Global {
    const global = this.context.globals.get(id);
    if (global?.visibleTo(this)) return global;
    throw new Refusal('ENOENT', `no global ${id}`);
  }

  resource(id: number): Resource | undefined {
    return this.#resources.get(id);
  }

  /** Makes the proxy that the client has given this id. */
  open<Of extends Interface>(id: number, kind: Of, version: number): Resource<Of> {
    if (id > this.#highestId + 1 || id >= MAX_PROXIES || this.#resources.has(id))
      throw new Refusal('ENOSPC', `${id} is not a free proxy id`);
    this.#highestId = Math.max(this.#highestId, id);
    const resource = new Resource(this, id, kind, version);
    this.#resources.set(id, resource);
    return resource;
  }

  /** A portal hands its connection on to an application, which keeps only the permissions. */
  startOver(): void {
    this.#muted = true;
    this.#dropProxies(1);
    this.#muted = false;
    this.#highestId = 1;
    this.#memoryIds = new IdMap();
  }

  forget(resource: Resource): void {
    this.#resources.delete(resource.id);
    this.core.send('removeId', { id: resource.id });
  }

  send(id: number, { opcode, payload, fds }: Pick<Message, 'opcode' | 'payload' | 'fds'>): void {
    try {
      if (!this.#muted) this.#connection.send({ id, opcode, payload, fds });
    } catch (error) {
      // It would be left with a wrong picture. Not at once, as the caller may be in mid-change.
      queueMicrotask(() => this.evict(`cannot be sent a message: ${(error as Error).message}`));
    }
  }

  evict(reason: string): void {
    if (this.destroyed) return;
    this.context.warn(
      `Client ${this.id} (${JSON.stringify(this.props['application.name'] ?? '')}) ${reason}`,
    );
    this.destroy();
  }

  refuse(id: number, seq: number, error: unknown): void {
    const { result, message } = Refusal.from(error);
    this.core.send('error', { id, seq, result, message: message.replaceAll('\0', '') });
  }

  /** Tells each of its proxies of a global about an error. */
  refuseAll(global: Global, error: Refusal): void {
    for (const resource of this.#resources.values()) {
      if ((resource.global ?? resource.implements) === global) this.refuse(resource.id, 0, error);
    }
  }

  tellBound(id: number, { id: globalId, props }: Global): void {
    if (this.coreVersion >= 4) this.core.send('boundProps', { id, globalId, props });
    else this.core.send('boundId', { id, globalId });
  }

  /** Resolves on its answer, or when it goes. */
  ping(id: number): Promise<void> {
    if (this.destroyed) return Promise.resolve();
    const seq = (this.#lastPing = (this.#lastPing + 1) % ASYNC_BIT) | ASYNC_BIT;
    this.core.send('ping', { id, seq });
    this.#pongTimer ??= setTimeout(
      () => this.evict(`has not answered for ${PONG_TIMEOUT_MS} ms.`),
      PONG_TIMEOUT_MS,
    ).unref();
    return new Promise((resolve) => this.#pings.set(seq, resolve));
  }

  pong(seq: number): void {
    const resolve = this.#pings.get(seq);
    if (!resolve) return;
    this.#pings.delete(seq);
    if (this.#pings.size > 0) this.#pongTimer?.refresh();
    else this.#pongTimer = void clearTimeout(this.#pongTimer);
    resolve();
  }

  /**
   * Calls back once its earlier requests are done. It is read all the while, so two clients that
   * wait for each other cannot deadlock.
   */
  afterRequests(callback: () => void): void {
    if (this.#unfinished.size === 0) callback();
    else this.#track(Promise.all(this.#unfinished).then(callback));
  }

  /** Gives it the memory, unless it has that already, and returns the id. Pair it with `unshare`. */
  share(memory: Memory): number {
    let share = this.#shares.get(memory);
    if (!share) {
      // libpipewire insists on the id that it would have picked itself.
      this.#shares.set(memory, (share = { id: this.#memoryIds.insert(memory), users: 0 }));
      this.core.send('addMem', {
        id: share.id,
        type: memory.type,
        fd: memory.fd,
        flags: memory.flags,
      });
    }
    share.users++;
    return share.id;
  }

  unshare(memory: Memory): void {
    const share = this.#shares.get(memory);
    if (!share || --share.users > 0) return;
    this.#shares.delete(memory);
    this.#memoryIds.remove(share.id);
    this.core.send('removeMem', { id: share.id });
  }

  /** Brings its registries into line with whether it can see a global. */
  review(global: Global): void {
    const visible = !global.destroyed && global.visibleTo(this);
    if (visible === this.#known.has(global)) return;
    if (visible) this.#known.add(global);
    else this.#known.delete(global);
    for (const registry of this.registries) {
      if (visible) this.#describe(registry, global);
      else registry.send('globalRemove', { id: global.id });
    }
    if (!visible && global.id !== 0)
      for (const resource of global.resources) if (resource.client === this) resource.destroy();
  }

  addRegistry(registry: Resource<typeof RegistryInterface>): void {
    for (const global of this.context.globals.values()) this.review(global);
    this.registries.add(registry);
    registry.whenDestroyed(() => this.registries.delete(registry));
    for (const global of this.context.globals.values())
      if (this.#known.has(global)) this.#describe(registry, global);
  }

  /** A permission of `NO_ID` takes an entry away. */
  setPermissions(changes: { id: number; permissions: number }[]): void {
    const hadCore = this.#seesCore;
    for (const { id, permissions } of changes) {
      if (permissions !== NO_ID && (id === NO_ID || this.context.globals.has(id)))
        this.permissions.set(id, permissions);
      else if (id !== NO_ID) this.permissions.delete(id);
    }
    if (hadCore && !this.#seesCore) return this.destroy();
    for (const global of [...this.context.globals.values()]) this.review(global);
    this.context.changed();
    if (this.#seesCore) for (const message of this.#held.splice(0)) this.#receive(message);
  }

  protected serve(resource: Resource<Kind>): void {
    const caller = resource.client;
    resource.answer({
      error: ({ id, result, message }) =>
        this.refuseAll(caller.lookUp(id), new Refusal(result, message)),
      updateProperties: ({ props }) => {
        this.props = mergeProps(this.props, props, PROTECTED_KEYS);
        this.register();
        for (const each of this.resources) this.#sendInfo(each);
      },
      getPermissions: ({ index, count }) => {
        // The default comes first, and then each id at its own place.
        const placeOf = (id: number): number => (id + 1) >>> 0;
        const permissions = [...this.permissions]
          .map(([id, permissions]) => ({ id, permissions }))
          .filter(({ id }) => placeOf(id) >= index && placeOf(id) < index + Math.min(count, 4096));
        resource.send('permissions', { index, permissions });
      },
      // Nobody can give away more than they have, `link` aside if they have all else.
      updatePermissions: ({ permissions }) =>
        this.setPermissions(
          permissions.map(({ id, permissions: wanted }) => {
            const own = caller.permissions.of(id);
            const limit = own === ALL_PERMISSIONS ? own | PERMISSION.link : own;
            const inherits = wanted === NO_ID && (this.permissions.of(NO_ID) & ~limit) === 0;
            return { id, permissions: inherits ? NO_ID : wanted & limit };
          }),
        ),
    });
    this.#sendInfo(resource);
  }

  protected override dismantle(): void {
    this.#connection.close();
    this.context.clients.delete(this);
    this.core.alive = false;
    this.context.globals.get(0)?.resources.delete(this.core);
    this.#dropProxies(0);
  }

  #dropProxies(firstId: number): void {
    for (const resource of [...this.#resources.values()].reverse())
      if (resource.id >= firstId) resource.destroy();
    for (const seq of this.#pings.keys()) this.pong(seq);
  }

  #describe(registry: Resource<typeof RegistryInterface>, global: Global): void {
    const { id, kind, props } = global;
    registry.send('global', {
      id,
      permissions: global.permissionsOf(this),
      type: kind.type,
      version: kind.version,
      props,
    });
  }

  get #seesCore(): boolean {
    return (this.permissions.of(0) & PERMISSION.read) !== 0;
  }

  #sendInfo(resource: Resource<Kind>): void {
    resource.send('info', { id: this.id, changeMask: 1, props: this.props });
  }

  #track(work: Promise<unknown>): void {
    this.#unfinished.add(work);
    void work.then(() => this.#unfinished.delete(work));
    if (this.#unfinished.size > MAX_WAITING)
      this.evict(`has more than ${MAX_WAITING} requests under way.`);
  }

  #receive(message: Message): void {
    const { id, opcode, seq, payload, fds } = message;
    if (this.destroyed) return;
    const resource = this.#resources.get(id);
    try {
      const call = resource?.kind.methods.decode(opcode, payload, fds);
      const introduces =
        call && (id === 0 ? call.name === 'hello' : id === 1 && call.name === 'updateProperties');
      if (this.coreVersion === 0 && !introduces)
        return this.evict('has sent a message before Hello.');
      if (!this.#seesCore && !introduces) return this.#hold(message);
      if (!resource)
        return this.refuse(0, seq, new Refusal('ENOENT', `unknown resource ${id} op:${opcode}`));
      const method =
        call && (resource.methods as Record<string, (args: object) => unknown>)[call.name];
      if (!method) throw new Refusal('ENOSYS', `invalid method ${opcode} of ${resource.kind.type}`);
      const needed = WRITING_METHODS.includes(call.name)
        ? READ_EXECUTE | PERMISSION.write
        : READ_EXECUTE;
      if (resource.global && id > 1 && (resource.global.permissionsOf(this) & needed) !== needed)
        throw new Refusal('EACCES', `no permission to call ${call.name} on ${resource.global.id}`);
      this.currentSeq = seq;
      const work = method(call.args);
      if (work instanceof Promise)
        this.#track(work.catch((error) => resource.alive && this.refuse(id, seq, error)));
    } catch (error) {
      if (this.coreVersion === 0) this.evict('has sent a malformed Hello.');
      else this.refuse(id, seq, error);
    }
  }

  #hold(message: Message): void {
    if (message.fds.length > 0 || this.#held.push(message) > MAX_WAITING)
      this.evict('has sent too much without permission.');
  }
}
