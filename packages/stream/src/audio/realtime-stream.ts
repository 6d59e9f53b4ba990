import type { Core } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { ScriptAdapter, type AdapterOptions } from '@pipewire-ts/engine';
import type { LoadOptions, PropValue } from '@pipewire-ts/spa-node';
import { openWithPlugin, relayPlugin, type PluginEvents } from '../host/plugin-module.js';
import { AudioStream, type AudioStreamEvents } from './audio-stream.js';
import { adapterOptions, type AudioOptions, type MonitorOption } from './options.js';

/** The options of a stream whose samples a plugin makes or takes. */
export interface RealtimeStreamOptions
  extends Omit<AudioOptions, 'channels'>, MonitorOption, LoadOptions {
  /**
   * The URL or path of a module whose default export is a `defineNode` result. Its audio outputs,
   * for playback, or inputs, for capture, are the stream's channels in order. Its `process` runs at
   * the stream's `rate`, on a realtime worker.
   */
  process: URL | string;
  /** If given, it has to be the plugin's number of ports. */
  channels?: number;
}

/**
 * An audio stream that runs a plugin. If its `process` throws, that cycle is silent and `error` is
 * emitted, at most once a second.
 */
export class RealtimeStream extends AudioStream<AudioStreamEvents & PluginEvents> {
  readonly #adapter: ScriptAdapter;

  /** @internal */
  constructor(core: Core, adapter: ScriptAdapter, options: AudioOptions) {
    super(core, adapter, options);
    this.#adapter = adapter;
    relayPlugin(adapter.plugin, this);
  }

  /** The plugin's props, with what other clients have set. */
  getProps(): Record<string, PropValue> {
    return { ...this.#adapter.plugin.state.values };
  }

  /** Changes props from the next cycle on, and resolves once other clients can see that. */
  async setProps(props: Record<string, PropValue>): Promise<void> {
    this.checkOpen();
    this.#adapter.plugin.setProps(props);
    await this.published();
  }

  /** Gives a copy to the plugin's `message` before its next cycle. */
  postMessage(data: unknown): void {
    this.checkOpen();
    this.#adapter.plugin.tell({ type: 'message', data });
  }
}

export function openRealtimeStream(
  core: Core,
  direction: AdapterOptions['direction'],
  options: RealtimeStreamOptions,
): Promise<RealtimeStream> {
  return openWithPlugin(core, options.process, options, true, (worker) => {
    const { name, ports: all } = worker.state;
    const [inputs, outputs] = ['input', 'output'].map((side) =>
      [...all.values()].filter((port) => port.direction === side),
    );
    const [ports, others] = direction === 'playback' ? [outputs, inputs] : [inputs, outputs];
    const { channels = ports.length } = options;
    if (
      ports.length === 0 ||
      ports.length !== channels ||
      others.length > 0 ||
      ports.some(({ details }) => details.kind !== 'audio')
    ) {
      throw invalidArgument(
        `The plugin of a ${direction} stream`,
        `one with ${channels || 'some'} ${direction === 'playback' ? 'audio outputs' : 'audio inputs'} alone`,
        `${name}, with ${inputs.length} inputs and ${outputs.length} outputs`,
      );
    }
    const complete = { ...options, channels, format: 'F32' } as const;
    const adapter = new ScriptAdapter(adapterOptions(direction, complete), worker);
    adapter.plugin.start();
    return new RealtimeStream(core, adapter, complete);
  });
}
