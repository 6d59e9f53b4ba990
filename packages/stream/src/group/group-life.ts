import type { Core } from '@pipewire-ts/client';
import {
  Emitter,
  internalsOf,
  invalidArgument,
  liveSession,
  withDeadline,
  type Dependant,
} from '@pipewire-ts/client/internal';
import type { SharedPlugin } from '@pipewire-ts/engine';
import type { PropValue } from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { AudioParts } from '../audio/audio-parts.js';
import { AudioStream } from '../audio/audio-stream.js';
import { adapterOptions } from '../audio/options.js';
import { isClosure } from '../host/life-cycle.js';
import { checkNodeOptions } from '../host/node-options.js';
import { groupProps, NEVER_DRIVES, type StreamDirection } from './group-setup.js';
import type {
  GroupCaptureOptions,
  GroupStreamOptions,
  NodeGroup,
  NodeGroupEvents,
} from './node-group.js';
import { choosePorts, declaredPositions } from './port-claims.js';

/** Opens the streams that share a plugin, and ends them together with the plugin. */
export class GroupLife extends Emitter<NodeGroupEvents> implements NodeGroup {
  readonly #core: Core;
  readonly #plugin: SharedPlugin;
  readonly #props: ReturnType<typeof groupProps>;
  /** Each stream, with the slots of its ports. */
  readonly #streams = new Map<AudioParts, number[]>();
  readonly #dependant: Dependant = {
    ended: (reason) => this.#end(reason),
    // Each stream joins the next daemon by itself.
    interrupted() {},
    restored() {},
  };
  #endReason?: Error;
  #ending?: Promise<void>;

  constructor(core: Core, plugin: SharedPlugin) {
    super();
    this.#core = core;
    this.#plugin = plugin;
    this.#props = groupProps(plugin.state.name);
    internalsOf(core).dependants.add(this.#dependant);
    plugin.on('failed', (error) => this.#end(error));
    plugin.on('problem', (error) => this.notify('error', error));
    plugin.on('message', (data) => this.notify('message', data));
    plugin.on('portRemoved', (slot) => {
      const gone = new PipeWireError(
        'ERR_NOT_FOUND',
        `${plugin.state.name} has removed a port of the stream.`,
      );
      for (const [{ adapter }, slots] of this.#streams)
        if (slots.includes(slot)) adapter.emit('failed', gone);
    });
  }

  get closed(): boolean {
    return this.#endReason !== undefined;
  }

  openCapture(options: GroupCaptureOptions = {}): Promise<AudioStream> {
    return this.#open('capture', options);
  }

  openPlayback(options: GroupStreamOptions = {}): Promise<AudioStream> {
    return this.#open('playback', options);
  }

  getProps(): Record<string, PropValue> {
    return { ...this.#plugin.state.values };
  }

  async setProps(props: Record<string, PropValue>): Promise<void> {
    this.#checkOpen();
    this.#plugin.setProps(props);
    // Whatever a lost daemon missed, the next daemon is told.
    await this.#core.sync().catch(() => {});
    this.#checkOpen();
  }

  postMessage(data: unknown): void {
    this.#checkOpen();
    this.#plugin.tell({ type: 'message', data });
  }

  async close(): Promise<void> {
    this.#end(new PipeWireError('ERR_CLOSED', 'The node group was closed.'));
    await this.#ending;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #open(direction: StreamDirection, options: GroupCaptureOptions): Promise<AudioStream> {
    checkNodeOptions(options);
    for (const name of ['driver', 'speed'])
      if (name in options)
        throw invalidArgument(name, "left out for a group's stream", Reflect.get(options, name));
    this.#checkOpen();
    const plugin = this.#plugin;
    // The plugin may be adding the ports, in answer to a message.
    await withDeadline(
      options,
      () => `${plugin.state.name} to answer`,
      () => plugin.caughtUp(),
    );
    this.#checkOpen();
    liveSession(this.#core);

    const taken = [...this.#streams.values()].flat();
    const side = direction === 'capture' ? 'input' : 'output';
    const ports = choosePorts(plugin.state, side, options.ports, ({ slot }) =>
      taken.includes(slot),
    );
    const complete = {
      name: `${side}.${plugin.state.name}`,
      description: plugin.state.description,
      ...options,
      ...{ format: 'F32' as const, rate: plugin.group.rate, channels: ports.length },
      positions: options.positions ?? declaredPositions(ports),
      props: {
        ...this.#props,
        ...options.props,
        ...NEVER_DRIVES,
        'node.group': this.#nodeGroup(options),
      },
    };
    const slots = ports.map(({ slot }) => slot);
    const adapter = plugin.add(adapterOptions(direction, complete), slots);
    const parts = new AudioParts(this.#core, adapter, complete);
    this.#streams.set(parts, slots);
    adapter.once('closed', () => this.#streams.delete(parts));
    const stream = new AudioStream(parts);
    await parts.open(options);
    return stream;
  }

  /** Streams on different drivers would have different cycles, so the first one's group holds. */
  #nodeGroup({ props }: GroupStreamOptions): string {
    const asked = props?.['node.group'];
    if (asked === undefined || String(asked) === this.#props['node.group'])
      return this.#props['node.group'];
    if (this.#streams.size === 0) return (this.#props['node.group'] = String(asked));
    throw invalidArgument(
      'node.group',
      `that of the group's other streams, ${this.#props['node.group']}`,
      asked,
    );
  }

  #checkOpen(): void {
    if (this.#endReason) throw this.#endReason;
  }

  #end(reason: Error): void {
    if (this.#endReason) return;
    this.#endReason = reason;
    const { dependants, cleanUps } = internalsOf(this.#core);
    dependants.delete(this.#dependant);
    for (const { adapter } of this.#streams.keys()) adapter.emit('failed', reason);
    const ending: Promise<void> = this.#plugin.close().then(() => void cleanUps.delete(ending));
    cleanUps.add((this.#ending = ending));
    if (!isClosure(reason)) this.notify('error', reason);
    this.notify('close');
  }
}
