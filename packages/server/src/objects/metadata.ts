import {
  MetadataInterface,
  NO_ID,
  type ClientMetadataInterface,
  type MethodsOf,
  type Props,
} from '@pipewire-ts/protocol';
import { Charge } from '../core/accounts.js';
import type { Client } from '../core/client.js';
import type { Context } from '../core/context.js';
import { Global } from '../core/global.js';
import { PERMISSION } from '../core/permissions.js';
import { bytesOfText } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';
import type { SettingsStore } from '../graph/settings.js';

type Kind = typeof MetadataInterface;
export type Entry = MethodsOf<Kind>['setProperty'];

const [MAX_ENTRIES, MAX_ENTRY_LENGTH, MAX_BYTES] = [16_384, 1 << 16, 32 << 20];

const bytesOf = ({ key, type, value }: Entry): number =>
  bytesOfText(key ?? '', type ?? '', value ?? '');
const removalOf = (subject: number): Entry => ({ subject, key: null, type: null, value: null });

/** Shared values about objects. It is the server's own store, or the copy of a client's. */
export class Metadata extends Global<Kind> implements SettingsStore {
  /** Throws to refuse a client's change. */
  validate?: (entry: Entry) => void;
  onChange?: (entry: Entry) => void;
  /** An entry lasts as long as its subject, whose id may be reused. */
  readonly #subjects = new Map<number, { entries: Map<string, Entry>; unwatch?: () => void }>();
  readonly #charge = new Charge(this.account);
  readonly #used = { entries: 0, bytes: 0 };

  constructor(
    context: Context,
    props: Props,
    private readonly implementer?: Resource<typeof ClientMetadataInterface>,
  ) {
    const owner = implementer?.client;
    super(context, MetadataInterface, { 'metadata.name': 'default', ...props }, { owner });
    if (implementer) {
      implementer.implements = this;
      implementer.answer({ property: (entry) => this.#applyWithinLimits(entry) });
      implementer.whenDestroyed(() => this.destroy());
      implementer.client.tellBound(implementer.id, this);
      implementer.send('addListener', { unused: null });
    }
    this.register();
  }

  get(subject: number, key: string): string | undefined {
    return this.#subjects.get(subject)?.entries.get(key)?.value ?? undefined;
  }

  /**
   * An entry without a key removes all of its subject's entries, and one without a value removes
   * its key. No limit applies, so that a client that has filled the store cannot keep the server's own values out.
   */
  apply(entry: Entry): void {
    if (this.destroyed || !this.#change(entry)) return;
    for (const resource of this.resources)
      resource.report(
        () => this.#tell(resource, entry),
        `${entry.subject}${entry.key === null ? '' : ` ${entry.key}`}`,
        bytesOf(entry),
      );
    this.onChange?.(entry);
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
          [...this.#subjects.keys()]
            .filter((subject) => this.#permissions(client, subject) & PERMISSION.metadata)
            .map(async (subject) => this.#request(removalOf(subject))),
        ),
    });
    resource.report(() => this.#list(resource));
  }

  protected override dismantle(): void {
    this.#change(removalOf(NO_ID));
    this.#charge.release();
    this.implementer?.destroy();
  }

  *#list(resource: Resource<Kind>): Generator<void> {
    const all = [...this.#subjects.values()].flatMap(({ entries }) => [...entries.values()]);
    for (const entry of all) yield this.#tell(resource, entry);
  }

  #request(entry: Entry): void | Promise<void> {
    this.validate?.(entry);
    if (!this.implementer) return this.#applyWithinLimits(entry);
    this.#checkRoom(entry);
    return this.implementer.forward('setProperty', entry).catch(() => {});
  }

  #applyWithinLimits(entry: Entry): void {
    this.#checkRoom(entry);
    this.apply(entry);
  }

  #checkRoom(entry: Entry): void {
    const { subject, key, type, value } = entry;
    const old = key !== null && this.#subjects.get(subject)?.entries.get(key);
    const more = key === null || value === null ? 0 : bytesOf(entry) - (old ? bytesOf(old) : 0);
    const full = (!old && this.#used.entries >= MAX_ENTRIES) || this.#used.bytes + more > MAX_BYTES;
    if ((more > 0 && full) || `${key}${type}${value}`.length > MAX_ENTRY_LENGTH)
      throw new Refusal(
        'ENOSPC',
        `Metadata has at most ${MAX_ENTRIES} entries of ${MAX_ENTRY_LENGTH} characters, and ${MAX_BYTES} bytes in all.`,
      );
    if (more > 0) this.account.check('memory', more);
  }

  /** Returns whether anything has changed. */
  #change(entry: Entry): boolean {
    const { subject, key, type, value } = entry;
    const entries = this.#subjects.get(subject)?.entries;
    const old = key === null ? undefined : entries?.get(key);
    const before = this.#used.entries;
    if (key === null) {
      for (const id of subject === NO_ID ? [...this.#subjects.keys()] : [subject])
        for (const each of this.#subjects.get(id)?.entries.values() ?? []) this.#remove(each);
    } else if (value === null) {
      if (old) this.#remove(old);
    } else {
      if (old?.value === value && old.type === type) return false;
      (entries ?? this.#watch(subject)).set(key, entry);
      this.#count(old ? 0 : 1, bytesOf(entry) - (old ? bytesOf(old) : 0));
      return true;
    }
    return this.#used.entries < before;
  }

  #remove(entry: Entry): void {
    const { entries, unwatch } = this.#subjects.get(entry.subject)!;
    entries.delete(entry.key!);
    this.#count(-1, -bytesOf(entry));
    if (entries.size > 0) return;
    unwatch?.();
    this.#subjects.delete(entry.subject);
  }

  #count(entries: number, bytes: number): void {
    this.#used.entries += entries;
    this.#charge.set({ memory: (this.#used.bytes += bytes) });
  }

  #watch(subject: number): Map<string, Entry> {
    const entries = new Map<string, Entry>();
    const global = this.context.globals.get(subject);
    const forget = (): void => {
      this.implementer?.send('setProperty', removalOf(subject));
      this.apply(removalOf(subject));
    };
    const unwatch = global?.destroyed ? undefined : global?.whenDestroyed(forget);
    this.#subjects.set(subject, { entries, unwatch });
    return entries;
  }

  #permissions(client: Client, subject: number): number {
    return this.context.globals.get(subject)?.permissionsOf(client) ?? client.permissions.of(NO_ID);
  }

  #tell(resource: Resource<Kind>, entry: Entry): void {
    if (entry.key === null || this.#permissions(resource.client, entry.subject) & PERMISSION.read)
      resource.send('property', entry);
  }
}
