import type { Core } from '@pipewire-ts/client';
import { Emitter, withDeadline } from '@pipewire-ts/client/internal';
import type { SharedPlugin } from '@pipewire-ts/engine';
import type { PropValue } from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { AudioStream } from '../audio/audio-stream.js';
import type { StreamDirection } from './group-setup.js';
import { GroupStreams } from './group-streams.js';
import type {
  GroupCaptureOptions,
  GroupStreamOptions,
  NodeGroup,
  NodeGroupEvents,
} from './node-group.js';
import { choosePorts, declaredPositions } from './port-claims.js';

/** Shares a plugin's ports out among streams. */
export class GroupLife extends Emitter<NodeGroupEvents> implements NodeGroup {
  readonly #core: Core;
  readonly #plugin: SharedPlugin;
  readonly #streams: GroupStreams;

  constructor(core: Core, plugin: SharedPlugin) {
    super();
    this.#core = core;
    this.#plugin = plugin;
    this.#streams = new GroupStreams(core, plugin.state.name, plugin, this);
    plugin.on('failed', (error) => void this.#streams.end(error));
    plugin.on('problem', (error) => this.notify('error', error));
    plugin.on('message', (data) => this.notify('message', data));
    plugin.on('portRemoved', (slot) => {
      const gone = new PipeWireError(
        'ERR_NOT_FOUND',
        `${plugin.state.name} has removed a port of the stream.`,
      );
      for (const [adapter, slots] of this.#streams.slots)
        if (slots.includes(slot)) adapter.emit('failed', gone);
    });
  }

  get closed(): boolean {
    return this.#streams.closed;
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
    this.#streams.checkOpen();
    this.#plugin.setProps(props);
    // Whatever a lost daemon missed, the next daemon is told.
    await this.#core.sync().catch(() => {});
    this.#streams.checkOpen();
  }

  postMessage(data: unknown): void {
    this.#streams.checkOpen();
    this.#plugin.tell({ type: 'message', data });
  }

  close(): Promise<void> {
    return this.#streams.end(new PipeWireError('ERR_CLOSED', 'The node group was closed.'));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #open(direction: StreamDirection, options: GroupCaptureOptions): Promise<AudioStream> {
    this.#streams.checkOptions(options);
    const plugin = this.#plugin;
    // The plugin may be adding the ports, in answer to a message.
    await withDeadline(
      options,
      () => `${plugin.state.name} to answer`,
      () => plugin.caughtUp(),
    );
    this.#streams.checkOpen();

    const taken = [...this.#streams.slots.values()].flat();
    const side = direction === 'capture' ? 'input' : 'output';
    const ports = choosePorts(plugin.state, side, options.ports, ({ slot }) =>
      taken.includes(slot),
    );
    const slots = ports.map(({ slot }) => slot);
    const positions = options.positions ?? declaredPositions(ports);
    const complete = { description: plugin.state.description, ...options, positions };
    return this.#streams.open(direction, complete, slots, (adapter) => plugin.add(adapter, slots));
  }
}
