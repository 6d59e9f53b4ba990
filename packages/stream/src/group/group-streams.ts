import type { Core } from '@pipewire-ts/client';
import {
  internalsOf,
  invalidArgument,
  liveSession,
  type Dependant,
} from '@pipewire-ts/client/internal';
import type { AdapterOptions, GroupAdapter } from '@pipewire-ts/engine';
import { audioMedia } from '../audio/audio-media.js';
import { AudioParts } from '../audio/audio-parts.js';
import { AudioStream } from '../audio/audio-stream.js';
import { adapterOptions } from '../audio/options.js';
import { isClosure } from '../host/life-cycle.js';
import { checkNodeOptions } from '../host/node-options.js';
import { groupProps, NEVER_DRIVES, type StreamDirection } from './group-setup.js';
import type { GroupCaptureOptions } from './node-group.js';

/** What the streams of a group share. */
interface GroupWork {
  readonly group: { readonly rate: number };
  close(): Promise<void>;
}

interface GroupOwner {
  notify(event: 'error', error: Error): void;
  notify(event: 'close'): void;
}

/** Opens the streams of a group, and ends them together with the group's work. */
export class GroupStreams {
  /** Each stream, with the slots of its channels. */
  readonly slots = new Map<GroupAdapter, readonly number[]>();
  readonly #props: ReturnType<typeof groupProps>;
  readonly #dependant: Dependant = {
    ended: (reason) => void this.end(reason),
    // Each stream joins the next daemon by itself.
    interrupted() {},
    restored() {},
  };
  #endReason?: Error;
  #ending?: Promise<void>;

  /** @param mediaOf - Describes each stream to its router. */
  constructor(
    private readonly core: Core,
    private readonly name: string,
    private readonly work: GroupWork,
    private readonly owner: GroupOwner,
    private readonly mediaOf: typeof audioMedia = audioMedia,
  ) {
    this.#props = groupProps(name);
    internalsOf(core).dependants.add(this.#dependant);
  }

  get closed(): boolean {
    return this.#endReason !== undefined;
  }

  checkOpen(): void {
    if (this.#endReason) throw this.#endReason;
  }

  checkOptions(options: GroupCaptureOptions): void {
    checkNodeOptions(options);
    for (const name of ['driver', 'speed'])
      if (name in options)
        throw invalidArgument(name, "left out for a group's stream", Reflect.get(options, name));
    this.checkOpen();
  }

  /** Opens a stream whose channels are at `slots`. `add` gives it its place in the work. */
  async open(
    direction: StreamDirection,
    options: GroupCaptureOptions,
    slots: readonly number[],
    add: (options: AdapterOptions) => GroupAdapter,
  ): Promise<AudioStream> {
    this.checkOpen();
    liveSession(this.core);
    const complete = {
      name: `${direction === 'capture' ? 'input' : 'output'}.${this.name}`,
      ...options,
      ...{ format: 'F32' as const, rate: this.work.group.rate, channels: slots.length },
      props: {
        ...this.#props,
        ...options.props,
        ...NEVER_DRIVES,
        'node.group': this.#nodeGroup(options),
      },
    };
    const adapter = add(adapterOptions(direction, complete));
    const media = this.mediaOf(this.core, adapter, complete);
    const parts = new AudioParts(this.core, adapter, complete, media);
    this.slots.set(adapter, slots);
    adapter.once('closed', () => this.slots.delete(adapter));
    const stream = new AudioStream(parts);
    await parts.open(options);
    return stream;
  }

  /** Resolves once the work has ended too. */
  end(reason: Error): Promise<void> {
    if (this.#endReason) return this.#ending ?? Promise.resolve();
    this.#endReason = reason;
    const { dependants, cleanUps } = internalsOf(this.core);
    dependants.delete(this.#dependant);
    for (const adapter of this.slots.keys()) adapter.emit('failed', reason);
    const ending: Promise<void> = this.work.close().then(() => void cleanUps.delete(ending));
    cleanUps.add((this.#ending = ending));
    if (!isClosure(reason)) this.owner.notify('error', reason);
    this.owner.notify('close');
    return ending;
  }

  /** Streams on different drivers would have different cycles, so the first one's group holds. */
  #nodeGroup({ props }: GroupCaptureOptions): string {
    const asked = props?.['node.group'];
    if (asked === undefined || String(asked) === this.#props['node.group'])
      return this.#props['node.group'];
    if (this.slots.size === 0) return (this.#props['node.group'] = String(asked));
    throw invalidArgument(
      'node.group',
      `that of the group's other streams, ${this.#props['node.group']}`,
      asked,
    );
  }
}
