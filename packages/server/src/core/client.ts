import {
  ClientInterface,
  CoreInterface,
  NO_ID,
  type Interface,
  type Message,
  type Props,
} from '@pipewire-ts/protocol';
import { ACCESS, ASKED_ACCESS, isUnrestricted, loweredAccess } from './access.js';
import type { Account } from './accounts.js';
import type { Context } from './context.js';
import { Global } from './global.js';
import { Line } from './line.js';
import { ALL_PERMISSIONS, PERMISSION, PermissionTable, READ_EXECUTE } from './permissions.js';
import { Pings, PONG_SECONDS } from './pings.js';
import { filterProps, isTrue, mergeProps } from './props.js';
import { Refusal } from './refusal.js';
import { RegistryView } from './registry-view.js';
import { Resource } from './resource.js';
import { SharedFiles } from './shared-files.js';

const MAX_PROXIES = 1 << 17;
const MAX_UNFINISHED = 4096;
/** What a request that is under way may hold on to. */
const UNFINISHED_BYTES = 8192;
const INTERNAL = 'pipewire.internal';
const PROTECTED_KEYS =
  /^(pipewire\.(sec\..*|access|protocol|internal)|object\.(id|serial)|module\.id)$/;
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

/** One connection: its proxies, its permissions and its requests. */
export class Client extends Global<Kind> {
  /** Whether it is the server's own connection, whose objects look like a stock daemon's own. */
  readonly internal: boolean;
  override readonly removable: boolean;
  readonly permissions: PermissionTable;
  readonly line: Line;
  readonly core: CoreResource;
  readonly registries: RegistryView = new RegistryView(this);
  readonly pings = new Pings(
    () => this.internal || this.evict(`has not answered for ${PONG_SECONDS} seconds.`),
  );
  files: SharedFiles;
  /** That of its Hello; 0 before. */
  coreVersion = 0;
  /** The `seq` of the request that is being served. */
  currentSeq = 0;
  readonly #resources = new Map<number, Resource>();
  #unfinished = 0;
  #allFinished = Promise.resolve();
  #muted = false;
  #highestId = 1;

  /** It takes over `fd`. `serveCore` sets the methods of its first proxy. */
  constructor(
    context: Context,
    fd: number,
    { props, internal = false }: { props: Props; internal?: boolean },
    serveCore: (core: CoreResource) => void,
  ) {
    const unrestricted = isUnrestricted(props[ACCESS]);
    const account = internal ? context.accounts.server : context.accounts.open(unrestricted);
    const marked = { ...props, ...(internal && { [INTERNAL]: 'true' }) };
    super(context, ClientInterface, marked, { account, counts: false, fds: 1 });
    this.internal = internal;
    this.removable = !internal;
    this.permissions = new PermissionTable(unrestricted ? ALL_PERMISSIONS : 0);
    try {
      this.core = new Resource(this, 0, CoreInterface, CoreInterface.version);
      this.#resources.set(0, this.core);
      this.line = new Line(fd, {
        account,
        paced: !internal,
        isTrusted: () => this.trusted,
        pendingBytes: () => this.#unfinished * UNFINISHED_BYTES,
        isAdmitted: () => this.#seesCore,
        serve: (message) => this.#receive(message),
        relieved: () => context.changed(),
        ended: (reason) => (reason ? this.evict(reason) : this.destroy()),
      });
    } catch (error) {
      this.destroy();
      throw error;
    }
    this.files = new SharedFiles(this.core);
    serveCore(this.core);
    context.clients.add(this);
  }

  override permissionsOf(client: Client): number {
    return client === this && !this.permissions.has(this.id)
      ? ALL_PERMISSIONS
      : super.permissionsOf(client);
  }

  /** Whether it had to wait for its permissions, as a client of a restricted socket does. */
  get restricted(): boolean {
    return !isUnrestricted(this.props[ACCESS]);
  }

  /** Whether it may change other clients' objects. The graph is shielded from one that may not. */
  get trusted(): boolean {
    return (this.permissions.of(NO_ID) & PERMISSION.write) !== 0;
  }

  /** The property that marks an object as this client's. */
  get ownership(): Props {
    return this.internal ? {} : { 'client.id': `${this.id}` };
  }

  /** Who is charged for an object that it asks a factory for. */
  accountFor(props: Props): Account {
    if (!isTrue(props['object.linger']) || this.internal) return this.account;
    const { accounts } = this.context;
    return this.trusted ? accounts.lingering : accounts.lingeringUntrusted;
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
    try {
      const resource = new Resource(this, id, kind, version);
      this.#resources.set(id, resource);
      return resource;
    } catch (error) {
      this.refuse(id, this.currentSeq, error);
      this.core.send('removeId', { id });
      throw error;
    }
  }

  /** A portal hands its connection on to an application, which keeps only the permissions. */
  startOver(): void {
    this.#muted = true;
    this.#dropProxies(1);
    this.#muted = false;
    this.#highestId = 1;
    this.files = new SharedFiles(this.core);
  }

  forget(resource: Resource): void {
    this.#resources.delete(resource.id);
    this.core.send('removeId', { id: resource.id });
  }

  /** Returns the message's `seq`. */
  send(id: number, { opcode, payload, fds }: Pick<Message, 'opcode' | 'payload' | 'fds'>): number {
    return this.#muted ? -1 : this.line.send({ id, opcode, payload, fds });
  }

  evict(reason: string): void {
    if (this.destroyed) return;
    const name = JSON.stringify(this.props['application.name']?.slice(0, 100) ?? '');
    this.context.warn(`Client ${this.id} (${name}) ${reason}`);
    this.destroy();
  }

  refuse(id: number, seq: number, error: unknown): void {
    const { result, message } = Refusal.from(error);
    this.core.send('error', { id, seq, result, message });
  }

  /** Tells each of its proxies of a global about an error. */
  refuseAll(global: Global, error: Refusal): void {
    for (const resource of this.#resources.values()) {
      if ((resource.global ?? resource.implements) === global) this.refuse(resource.id, 0, error);
    }
  }

  tellBound(id: number, { id: globalId, listedProps: props }: Global): void {
    if (this.coreVersion >= 4) this.core.send('boundProps', { id, globalId, props });
    else this.core.send('boundId', { id, globalId });
  }

  /** Resolves on its answer, or when it goes. */
  ping(id: number): Promise<void> {
    if (this.destroyed) return Promise.resolve();
    return this.pings.ask((seq) => this.core.send('ping', { id, seq }));
  }

  /**
   * Answers a Sync once its earlier requests are done and reported. It is read all the while, so
   * two clients that wait for each other cannot deadlock.
   */
  afterRequests(answer: () => void): void {
    const post = (): void => {
      this.line.outbox.postBarrier(answer);
      this.line.settle();
    };
    if (this.#unfinished === 0) return post();
    this.#track(this.#allFinished.then(post));
  }

  /** A permission of `NO_ID` takes an entry away. The server's own connection keeps all. */
  setPermissions(changes: { id: number; permissions: number }[]): void {
    if (this.internal) return;
    const hadCore = this.#seesCore;
    for (const { id, permissions } of changes) {
      if (permissions !== NO_ID && (id === NO_ID || this.context.globals.has(id)))
        this.permissions.set(id, permissions);
      else if (id !== NO_ID) this.permissions.delete(id);
    }
    if (hadCore && !this.#seesCore) return this.destroy();
    this.#applyPermissions();
    if (!hadCore) queueMicrotask(() => this.line.goOn());
  }

  protected serve(resource: Resource<Kind>): void {
    const caller = resource.client;
    resource.answer({
      error: ({ id, result, message }) => {
        const global = caller.lookUp(id);
        if (!this.line.congested) this.refuseAll(global, new Refusal(result, message));
      },
      updateProperties: ({ props }) => this.#updateProps(props),
      getPermissions: ({ index, count }) =>
        resource.report(() => {
          // The default comes first, and then each id at its own place.
          const placeOf = (id: number): number => (id + 1) >>> 0;
          const end = index + Math.min(count, 4096);
          const permissions = [...this.permissions]
            .map(([id, permissions]) => ({ id, permissions }))
            .filter(({ id }) => placeOf(id) >= index && placeOf(id) < end);
          resource.send('permissions', { index, permissions });
        }),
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
    this.#reportInfo(resource);
  }

  protected override dismantle(): void {
    // Its construction may have failed.
    (this.line as Line | undefined)?.close();
    this.context.clients.delete(this);
    this.#dropProxies(0);
  }

  /** As on a stock daemon, a `pipewire.*` property can be set once. */
  #updateProps(changes: Props): void {
    const isNew = (key: string): boolean => !key.startsWith('pipewire.') || !(key in this.props);
    const fresh = filterProps(changes, isNew);
    const asked = (this.registered ? fresh : changes)[ASKED_ACCESS];
    const access = loweredAccess(this.props[ACCESS], asked);
    if (access && this.registered && this.trusted)
      throw new Refusal('EPERM', `${ASKED_ACCESS} counts only among a client's first properties`);
    // Before the others, which may be refused.
    if (access && !this.registered) {
      this.putProp(ACCESS, access);
      this.permissions.set(NO_ID, 0);
      this.#applyPermissions();
    }
    this.props = mergeProps(this.props, fresh, PROTECTED_KEYS);
    this.register();
    for (const each of this.resources) this.#reportInfo(each);
  }

  #applyPermissions(): void {
    const { context } = this;
    this.account.become(context.accounts.open(this.trusted));
    for (const resource of [...this.#resources.values()])
      if (resource.id > 1 && resource.global?.registered && !resource.global.visibleTo(this))
        resource.destroy();
    for (const id of context.globals.keys()) this.registries.review(id);
    context.emit('permissions', this);
  }

  #dropProxies(firstId: number): void {
    for (const resource of [...this.#resources.values()].reverse())
      if (resource.id >= firstId) resource.destroy();
    this.pings.release();
  }

  get #seesCore(): boolean {
    return (this.permissions.of(0) & PERMISSION.read) !== 0;
  }

  #reportInfo(resource: Resource<Kind>): void {
    resource.describe(() => ({ id: this.id, changeMask: 1, props: this.props }));
  }

  #track(work: Promise<unknown>): void {
    this.#allFinished = Promise.all([this.#allFinished, work]).then(() => void this.#unfinished--);
    if (++this.#unfinished > MAX_UNFINISHED && !this.internal)
      this.evict(`has more than ${MAX_UNFINISHED} requests under way.`);
    this.line.settle();
  }

  /** Returns false for a request that has to wait until the client may see the core. */
  #receive({ id, opcode, seq, payload, fds }: Message): boolean {
    const resource = this.#resources.get(id);
    try {
      const call = resource?.kind.methods.decode(opcode, payload, fds);
      const introduces =
        call && (id === 0 ? call.name === 'hello' : id === 1 && call.name === 'updateProperties');
      if (this.coreVersion === 0 && !introduces) throw new Error();
      if (!this.#seesCore && !introduces) return false;
      if (!resource)
        this.refuse(0, seq, new Refusal('ENOENT', `unknown resource ${id} op:${opcode}`));
      else this.#call(resource, call ?? { name: `${opcode}`, args: {} }, seq);
    } catch (error) {
      if (this.coreVersion === 0) this.evict('has not begun with a well-formed Hello.');
      else this.refuse(id, seq, error);
    }
    return true;
  }

  #call(resource: Resource, { name, args }: { name: string; args: object }, seq: number): void {
    const { id, global, kind } = resource;
    const method = (resource.methods as Record<string, (args: object) => unknown>)[name];
    if (!method) throw new Refusal('ENOSYS', `invalid method ${name} of ${kind.type}`);
    const needed = WRITING_METHODS.includes(name) ? READ_EXECUTE | PERMISSION.write : READ_EXECUTE;
    if (global && id > 1 && (global.permissionsOf(this) & needed) !== needed)
      throw new Refusal('EACCES', `no permission to call ${name} on ${global.id}`);
    this.currentSeq = seq;
    const work = method(args);
    if (work instanceof Promise)
      this.#track(work.catch((error) => resource.alive && this.refuse(id, seq, error)));
  }
}
