import {
  MetadataInterface,
  NO_ID,
  type ClientMetadataInterface,
  type MethodsOf,
  type Props,
} from '@pipewire-ts/protocol';
import type { Client } from '../core/client.js';
import type { Context } from '../core/context.js';
import { Global } from '../core/global.js';
import { PERMISSION } from '../core/permissions.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';

type Kind = typeof MetadataInterface;
export type Entry = MethodsOf<Kind>['setProperty'];

const [MAX_ENTRIES, MAX_ENTRY_LENGTH] = [16_384, 1 << 16];

/** Shared values about objects. It is the server's own store, or the copy of a client's. */
export class Metadata extends Global<Kind> {
  /** Throws to refuse a client's change. */
  validate?: (entry: Entry) => void;
  readonly #entries = new Map<string, Entry>();
  /** An entry lasts as long as its subject, whose id may be reused. */
  readonly #watched = new WeakSet<Global>();

  constructor(
    context: Context,
    props: Props,
    private readonly implementer?: Resource<typeof ClientMetadataInterface>,
  ) {
    super(
      context,
      MetadataInterface,
      { 'metadata.name': 'default', ...props },
      implementer?.client,
    );
    if (implementer) {
      implementer.implements = this;
      implementer.answer({ property: (entry) => this.apply(entry) });
      implementer.whenDestroyed(() => this.destroy());
      this.whenDestroyed(() => implementer.destroy());
      implementer.client.tellBound(implementer.id, this);
      implementer.send('addListener', { unused: null });
    }
    this.register();
  }

  get(subject: number, key: string): string | undefined {
    return this.#entries.get(`${subject} ${key}`)?.value ?? undefined;
  }

  /** Without a key it removes all of the subject's entries, and without a value the one. */
  apply(entry: Entry): void {
    const { subject, key, type, value } = entry;
    const name = `${subject} ${key}`;
    const old = this.#entries.get(name);
    if (key === null) {
      const gone = [...this.#entries].filter(
        ([, other]) => subject === NO_ID || other.subject === subject,
      );
      if (gone.length === 0) return;
      for (const [other] of gone) this.#entries.delete(other);
    } else if (value === null) {
      if (!this.#entries.delete(name)) return;
    } else {
      if (old?.value === value && old.type === type) return;
      if (
        (!old && this.#entries.size >= MAX_ENTRIES) ||
        `${key}${type}${value}`.length > MAX_ENTRY_LENGTH
      )
        throw new Refusal(
          'ENOSPC',
          `Metadata has at most ${MAX_ENTRIES} entries of ${MAX_ENTRY_LENGTH} characters.`,
        );
      this.#entries.set(name, entry);
      this.#watch(subject);
    }
    for (const resource of this.resources) this.#tell(resource, entry);
    this.context.changed();
  }

  protected serve(resource: Resource<Kind>): void {
    const { client } = resource;
    resource.answer({
      setProperty: (entry) => {
        if (!(client.lookUp(entry.subject).permissionsOf(client) & PERMISSION.metadata))
          throw new Refusal('EACCES', `no permission to set metadata on ${entry.subject}`);
        return this.#request(entry);
      },
      clear: () =>
        Promise.all(
          [...new Set([...this.#entries.values()].map(({ subject }) => subject))]
            .filter((subject) => this.#permissions(client, subject) & PERMISSION.metadata)
            .map(async (subject) => this.#request({ subject, key: null, type: null, value: null })),
        ),
    });
    for (const entry of this.#entries.values()) this.#tell(resource, entry);
  }

  #request(entry: Entry): void | Promise<void> {
    this.validate?.(entry);
    if (!this.implementer) return this.apply(entry);
    this.implementer.send('setProperty', entry);
    return this.implementer.roundtrip();
  }

  #permissions(client: Client, subject: number): number {
    return this.context.globals.get(subject)?.permissionsOf(client) ?? client.permissions.of(NO_ID);
  }

  #tell(resource: Resource<Kind>, entry: Entry): void {
    if (entry.key === null || this.#permissions(resource.client, entry.subject) & PERMISSION.read)
      resource.send('property', entry);
  }

  #watch(subject: number): void {
    const global = this.context.globals.get(subject);
    if (!global || this.#watched.has(global)) return;
    this.#watched.add(global);
    const removal = { subject, key: null, type: null, value: null };
    global.whenDestroyed(() => this.#removeSubject(removal));
  }

  #removeSubject(removal: Entry): void {
    this.implementer?.send('setProperty', removal);
    this.apply(removal);
  }
}
