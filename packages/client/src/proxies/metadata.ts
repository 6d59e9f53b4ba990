import { NO_ID, type MetadataInterface } from '@pipewire-ts/protocol';
import type { Channel } from '../channel.js';
import { ObjectProxy, type ProxyEvents } from './proxy.js';

/** A value about an object. */
export interface MetadataEntry {
  /** The object's global id; 0 for the daemon as a whole. */
  subject: number;
  /** Such as `'default.audio.sink'`. A subject has one value for each key. */
  key: string;
  /** Such as `'Spa:String:JSON'`. */
  type: string | null;
  /** Always text; `type` says how to read the text. */
  value: string;
}

/** The events of a {@link MetadataProxy}. */
export interface MetadataEvents extends ProxyEvents {
  /** An entry was set or, if its value is null, removed. */
  property: [change: Omit<MetadataEntry, 'value'> & { value: string | null }];
}

/** A shared store of values, such as the default devices or the graph's settings. */
export class MetadataProxy extends ObjectProxy<typeof MetadataInterface, MetadataEvents> {
  readonly #entries = new Map<string, MetadataEntry>();

  /** @internal */
  constructor(channel: Channel<typeof MetadataInterface>) {
    super(channel);
    channel.handlers = {
      property: ({ subject, key, type, value }) => {
        if (key !== null) return this.#update({ subject, key, type, value });
        for (const entry of this.entries) {
          if (subject === NO_ID || subject === entry.subject)
            this.#update({ ...entry, value: null });
        }
      },
    };
  }

  /** A list of the entries that the store has now. */
  get entries(): MetadataEntry[] {
    return [...this.#entries.values()];
  }

  /**
   * A key's value for the object with the global id `subject`, or with 0 for the whole graph.
   * Undefined if the key is not set.
   */
  get(subject: number, key: string): string | undefined {
    return this.#entries.get(`${subject} ${key}`)?.value;
  }

  /**
   * Sets a value or, with null, removes it. If another client keeps the store, as WirePlumber
   * keeps `default`, the change may show only after this resolves.
   */
  set(
    subject: number,
    key: string,
    value: string | null,
    type: string | null = null,
  ): Promise<void> {
    return this.call('setProperty', { subject, key, type, value });
  }

  /** Removes all entries, or those of one subject. */
  clear(subject?: number): Promise<void> {
    return subject === undefined
      ? this.call('clear', { unused: null })
      : this.call('setProperty', { subject, key: null, type: null, value: null });
  }

  #update(change: MetadataEvents['property'][0]): void {
    const { subject, key, value } = change;
    if (value === null) this.#entries.delete(`${subject} ${key}`);
    else this.#entries.set(`${subject} ${key}`, { ...change, value });
    this.notify('property', change);
  }
}
