import type { Core } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { ScriptAdapter, type AdapterOptions } from '@pipewire-ts/engine';
import type { LoadOptions, PropValue } from '@pipewire-ts/spa-node';
import { relay } from '../host/events.js';
import { PluginControl, type PluginEvents } from '../host/plugin-control.js';
import { openWithPlugin } from '../host/plugin-module.js';
import type { Voice } from '../voice/voice.js';
import { AudioParts } from './audio-parts.js';
import { AudioStream, type AudioStreamEvents } from './audio-stream.js';
import { adapterOptions, type AudioOptions, type MonitorOption } from './options.js';

/** The options of a stream whose samples a plugin makes or takes. */
export interface RealtimeStreamOptions
  extends Omit<AudioOptions, 'channels'>, MonitorOption, LoadOptions {
  /**
   * The URL or path of a module whose default export is a `defineNode` result. The stream's channels
   * are the plugin's audio outputs for playback, or its audio inputs for capture, in order. The
   * plugin's `process` runs at the stream's `rate`, on a realtime worker.
   */
  process: URL | string;
  /** The plugin's number of ports by default. Any other number is an error. */
  channels?: number;
}

/**
 * An audio stream that runs a plugin. If the plugin's `process` throws, that cycle is silent and
 * `error` is emitted, at most once a second.
 */
export class RealtimeStream extends AudioStream<AudioStreamEvents & PluginEvents> {
  readonly #plugin: PluginControl;

  /** @internal */
  constructor(parts: AudioParts<ScriptAdapter>) {
    super(parts);
    this.#plugin = new PluginControl(parts.life, parts.adapter.plugin);
    relay(this.#plugin, this, ['error', 'message']);
  }

  /** A copy of the plugin's props, including the values that other clients have set. */
  getProps(): Record<string, PropValue> {
    return this.#plugin.getProps();
  }

  /** Changes the given props from the next cycle on. Resolves once other clients can see the change. */
  setProps(props: Record<string, PropValue>): Promise<void> {
    return this.#plugin.setProps(props);
  }

  /** Gives a copy of `data` to the plugin's `message` function before the plugin's next cycle. */
  postMessage(data: unknown): void {
    this.#plugin.postMessage(data);
  }
}

export function openRealtimeStream(
  core: Core,
  direction: AdapterOptions['direction'],
  options: RealtimeStreamOptions,
  voice?: Voice,
): Promise<RealtimeStream> {
  return openWithPlugin(core, options.process, options, true, (worker) => {
    const { targetFill } = options as { targetFill?: number };
    if (targetFill !== undefined)
      throw invalidArgument('targetFill', 'left out with process, which has no queue', targetFill);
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
    const parts = new AudioParts(core, adapter, complete);
    const open = (): Promise<void> => voice?.open(parts, worker.loop) ?? parts.open(options);
    return { face: new RealtimeStream(parts), open };
  });
}
