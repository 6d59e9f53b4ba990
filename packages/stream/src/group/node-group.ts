import type { EventEmitter } from 'node:events';
import type { Core, WaitOptions } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import { SharedPlugin } from '@pipewire-ts/engine';
import type { LoadOptions, PropValue } from '@pipewire-ts/spa-node';
import type { AudioStream } from '../audio/audio-stream.js';
import type { AudioOptions, MonitorOption } from '../audio/options.js';
import type { PluginEvents } from '../host/plugin-control.js';
import { openWithPlugin } from '../host/plugin-module.js';
import { GroupLife } from './group-life.js';
import { groupSetup } from './group-setup.js';

/** The options of {@link openNodeGroup}. The limits on waiting apply to starting the plugin. */
export interface NodeGroupOptions extends WaitOptions, LoadOptions {
  /**
   * The rate in Hz at which `process` runs, from 8,000 to 384,000. Each stream resamples to or from
   * it. By default `process` runs at the graph's rate, which can change, and nothing is resampled.
   */
  rate?: number;
}

/**
 * The options of a stream of a node group. With the prop `media.class` set to `'Audio/Sink'` on a
 * capture, or to `'Audio/Source'` on a playback, the stream is a virtual device.
 */
export interface GroupStreamOptions extends Omit<
  AudioOptions,
  'rate' | 'channels' | 'speed' | 'driver'
> {
  /**
   * The plugin's audio ports that are the stream's channels, in order: inputs for a capture, and
   * outputs for a playback. A port can belong to one stream. The default is all ports that are free.
   */
  ports?: readonly string[];
}

/** The options of a stream that records into a node group. */
export interface GroupCaptureOptions extends GroupStreamOptions, MonitorOption {}

/** The events of a {@link NodeGroup}. Each of the group's streams has events of its own. */
export interface NodeGroupEvents extends PluginEvents {
  /** The plugin has thrown or reported an error. If it cannot go on, `close` follows. No listener is needed. */
  error: [error: Error];
  /** The group has ended, and all of its streams with it. */
  close: [];
}

/**
 * Several streams that share one plugin on one realtime worker. In each cycle, the plugin's `process`
 * gets what all captures have recorded, and what it writes is played in that same cycle. A port
 * without a running stream is silent. Streams can be opened and closed while the others run.
 */
export interface NodeGroup extends EventEmitter<NodeGroupEvents>, AsyncDisposable {
  /** Whether the group has ended. */
  readonly closed: boolean;
  /**
   * Opens a stream that records into inputs of the plugin, named `input.PLUGIN` by default.
   * @throws `ERR_INVALID_ARGUMENT` for a wrong option or port, or `ERR_NOT_FOUND` for a wrong target.
   */
  openCapture(options?: GroupCaptureOptions): Promise<AudioStream>;
  /**
   * Opens a stream that plays outputs of the plugin, named `output.PLUGIN` by default.
   * @throws `ERR_INVALID_ARGUMENT` for a wrong option or port, or `ERR_NOT_FOUND` for a wrong target.
   */
  openPlayback(options?: GroupStreamOptions): Promise<AudioStream>;
  /** A copy of the plugin's props. Other clients see and set them on any of the group's streams. */
  getProps(): Record<string, PropValue>;
  /** Changes the given props from the next cycle on. Resolves once other clients can see the change. */
  setProps(props: Record<string, PropValue>): Promise<void>;
  /**
   * Gives a copy of `data` to the plugin's `message` function before the next cycle. A stream that is
   * opened afterwards can use the ports that the function adds.
   */
  postMessage(data: unknown): void;
  /** Closes all streams and ends the plugin. Idempotent. */
  close(): Promise<void>;
}

/**
 * Starts a plugin whose audio ports are shared out among several streams, as an effect between a
 * virtual sink and the speakers needs. The group has no nodes until you open its streams.
 * @param plugin - The URL or path of a module whose default export is a `defineNode` result with
 * audio ports alone and no `driver`, or a factory's name.
 * @throws `ERR_INVALID_PLUGIN` if the plugin cannot be loaded, or `ERR_INVALID_ARGUMENT` if it does not fit.
 * @example
 * ```ts
 * const effect = await openNodeGroup(core, new URL('./gain.js', import.meta.url));
 * await effect.openCapture({ name: 'quieter', props: { 'media.class': 'Audio/Sink' } });
 * await effect.openPlayback({ passive: true });
 * ```
 */
export function openNodeGroup(
  core: Core,
  plugin: URL | string,
  options: NodeGroupOptions = {},
): Promise<NodeGroup> {
  return openWithPlugin(core, plugin, options, false, (worker) => {
    const { name, driver, ports } = worker.state;
    const other = [...ports.values()].find(({ details }) => details.kind !== 'audio');
    if (other || driver) {
      const fault = other ? `the ${other.details.kind} port ${other.name}` : 'a driver';
      const expected = 'one with audio ports alone and no driver';
      throw invalidArgument('The plugin of a node group', expected, `${name}, with ${fault}`);
    }
    const face = new GroupLife(core, new SharedPlugin(worker, groupSetup(core, options.rate)));
    return { face, open: () => Promise.resolve() };
  });
}
