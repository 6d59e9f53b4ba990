import type { Interface, Props } from '@pipewire-ts/protocol';
import { Charge, type Account } from './accounts.js';
import type { Client } from './client.js';
import type { Context } from './context.js';
import { ALL_PERMISSIONS, PERMISSION } from './permissions.js';
import { bytesOfProps, checkProps, filterProps, listedPropsOf } from './props.js';
import { Refusal } from './refusal.js';
import type { Resource } from './resource.js';

const OBJECT_BYTES = 4096;
/** Each change goes to every one of them. */
const MAX_PROXIES_PER_CLIENT = 256;

/** Whose an object is. */
export interface Origin {
  /** May do anything with it. */
  owner?: Client;
  /** Is charged for it; the owner's by default. */
  account?: Account;
  /** The fds that it takes. */
  fds?: number;
  /** Whether it counts as one of its account's objects, as it does by default. */
  counts?: boolean;
}

/** An object that clients can see and bind. */
export abstract class Global<Kind extends Interface = Interface> {
  readonly id: number;
  readonly serial: number;
  readonly owner?: Client;
  readonly account: Account;
  readonly resources = new Set<Resource<Kind>>();
  registered = false;
  destroyed = false;
  /** Whether a client can destroy it. */
  readonly removable: boolean = true;
  /** Whether the configuration has switched it off for all clients but the server's own. */
  switchedOff = false;
  readonly #cleanUps = new Set<() => void>();
  readonly #charge: Charge;
  #props: Props;

  /** @throws A refusal if it goes beyond a limit. Nothing is left of it then. */
  constructor(
    readonly context: Context,
    readonly kind: Kind,
    props: Props,
    { owner, account = owner?.account, fds = 0, counts = true }: Origin = {},
  ) {
    this.owner = owner;
    this.account = account ?? context.accounts.server;
    const memory = OBJECT_BYTES + bytesOfProps(checkProps(props));
    this.#charge = new Charge(this.account, { objects: Number(counts), memory, fds });
    ({ id: this.id, serial: this.serial } = context.reserve(this));
    this.#props = { ...props, 'object.id': `${this.id}`, 'object.serial': `${this.serial}` };
  }

  /** Replaced as a whole on each change. */
  get props(): Props {
    return this.#props;
  }

  /** @throws `ENOSPC` if its account has no room for them. */
  set props(props: Props) {
    this.#charge.set({ memory: OBJECT_BYTES + bytesOfProps(props) });
    this.#props = props;
  }

  get listedProps(): Props {
    return listedPropsOf(this.#props);
  }

  /** Whether the server's own connection is told of it. Each of its nodes looks at all that it is told. */
  get concernsHosting(): boolean {
    return true;
  }

  permissionsOf(client: Client): number {
    const { permissions } = client;
    if (this.switchedOff && !client.internal) return 0;
    return this.owner === client && !permissions.has(this.id)
      ? ALL_PERMISSIONS
      : permissions.of(this.id);
  }

  visibleTo(client: Client): boolean {
    return this.registered && (this.permissionsOf(client) & PERMISSION.read) !== 0;
  }

  register(): void {
    if (this.registered || this.destroyed) return;
    this.registered = true;
    this.context.announce(this);
  }

  /** Makes `resource` a proxy of this object. */
  bind(resource: Resource<Kind>): void {
    const { client } = resource;
    if (this.resources.size >= MAX_PROXIES_PER_CLIENT) {
      const own = [...this.resources].filter((other) => other.client === client);
      if (own.length >= MAX_PROXIES_PER_CLIENT)
        throw new Refusal('ENOSPC', `A client binds an object at most ${own.length} times.`);
    }
    resource.global = this;
    this.resources.add(resource);
    resource.whenDestroyed(() => this.resources.delete(resource));
    resource.report(() => client.tellBound(resource.id, this));
    this.serve(resource);
  }

  /** Returns what takes `cleanUp` back. */
  whenDestroyed(cleanUp: () => void): () => void {
    if (this.destroyed) cleanUp();
    else this.#cleanUps.add(cleanUp);
    return () => this.#cleanUps.delete(cleanUp);
  }

  destroy(): void {
    if (this.destroyed) return;
    this.destroyed = true;
    this.context.guard(() => this.dismantle?.());
    for (const resource of this.resources) resource.destroy();
    this.context.withdraw(this);
    this.registered = false;
    this.#charge.release();
    for (const cleanUp of this.#cleanUps) cleanUp();
    this.#cleanUps.clear();
  }

  /** Changes a property of the server's own, which no limit can keep it from. */
  protected putProp(key: string, value: string | undefined): void {
    const others = filterProps(this.#props, (other) => other !== key);
    this.#props = value === undefined ? others : { ...others, [key]: value };
  }

  /** Sets a new proxy's methods, and tells it the object's state. */
  protected abstract serve(resource: Resource<Kind>): void;

  /** Before clients learn that it has gone. */
  protected dismantle?(): void;
}
