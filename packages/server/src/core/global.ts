import type { Interface, Props } from '@pipewire-ts/protocol';
import type { Client } from './client.js';
import type { Context } from './context.js';
import { ALL_PERMISSIONS, PERMISSION } from './permissions.js';
import type { Resource } from './resource.js';

/** An object that clients can see and bind. */
export abstract class Global<Kind extends Interface = Interface> {
  readonly id: number;
  readonly resources = new Set<Resource<Kind>>();
  registered = false;
  destroyed = false;
  /** Whether a client can destroy it. */
  readonly removable: boolean = true;
  readonly #cleanUps: (() => void)[] = [];

  /** An `owner` is charged for it, and may do anything with it. */
  constructor(
    readonly context: Context,
    readonly kind: Kind,
    public props: Props,
    readonly owner?: Client,
  ) {
    const { id, serial } = context.reserve(this);
    this.id = id;
    this.props = { ...props, 'object.id': `${id}`, 'object.serial': `${serial}` };
  }

  permissionsOf(client: Client): number {
    const { permissions } = client;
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
    resource.global = this;
    this.resources.add(resource);
    resource.whenDestroyed(() => this.resources.delete(resource));
    resource.client.tellBound(resource.id, this);
    this.serve(resource);
  }

  whenDestroyed(cleanUp: () => void): void {
    if (this.destroyed) cleanUp();
    else this.#cleanUps.push(cleanUp);
  }

  destroy(): void {
    if (this.destroyed) return;
    this.destroyed = true;
    this.dismantle?.();
    for (const resource of this.resources) resource.destroy();
    this.context.withdraw(this);
    this.registered = false;
    for (const cleanUp of this.#cleanUps) cleanUp();
  }

  /** Sets a new proxy's methods, and tells it the object's state. */
  protected abstract serve(resource: Resource<Kind>): void;

  /** Before clients learn that it has gone. */
  protected dismantle?(): void;
}
