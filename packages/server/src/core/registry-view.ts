import type { RegistryInterface } from '@pipewire-ts/protocol';
import type { Client } from './client.js';
import type { Global } from './global.js';
import type { Resource } from './resource.js';

type Registry = Resource<typeof RegistryInterface>;

/** Each change goes to every one of them. */
const MAX_REGISTRIES = 256;

/** What one client's registries have been told. */
export class RegistryView {
  readonly #registries = new Set<Registry>();
  /** The serial of each global that they know, by its id. */
  readonly #known = new Map<number, number>();
  #opened = 0;

  constructor(private readonly client: Client) {}

  add(registry: Registry): void {
    if (this.#opened === MAX_REGISTRIES)
      return this.client.evict(`has asked for more than ${MAX_REGISTRIES} registries.`);
    this.#opened++;
    registry.whenDestroyed(() => {
      this.#opened--;
      this.#registries.delete(registry);
    });
    registry.report(() => this.#list(registry));
  }

  /** Brings the registries into line with the global that has this id, if the client can see one. */
  review(id: number): void {
    if (this.#opened === 0) return;
    const { outbox } = this.client.line;
    if (!outbox.busy && this.#visible(id)?.serial === this.#known.get(id)) return;
    this.client.core.report(() => this.#tellChange(id), `global ${id}`);
  }

  #visible(id: number): Global | undefined {
    const { client } = this;
    const global = client.context.globals.get(id);
    if (!global || global.destroyed || (client.internal && !global.concernsHosting))
      return undefined;
    return global.visibleTo(client) ? global : undefined;
  }

  *#list(registry: Registry): Generator<void> {
    if (this.#registries.size === 0) this.#known.clear();
    for (const id of [...this.client.context.globals.keys()]) {
      this.#tellChange(id);
      const global = this.#visible(id);
      if (global) yield this.#describe(registry, global);
    }
    if (registry.alive) this.#registries.add(registry);
  }

  #tellChange(id: number): void {
    const [global, known] = [this.#visible(id), this.#known.get(id)];
    if (global?.serial === known) return;
    if (global) this.#known.set(id, global.serial);
    else this.#known.delete(id);
    for (const registry of this.#registries) {
      if (known !== undefined) registry.send('globalRemove', { id });
      if (global) this.#describe(registry, global);
    }
  }

  #describe(registry: Registry, global: Global): void {
    registry.send('global', {
      id: global.id,
      permissions: global.permissionsOf(this.client),
      type: global.kind.type,
      version: global.kind.version,
      props: global.listedProps,
    });
  }
}
