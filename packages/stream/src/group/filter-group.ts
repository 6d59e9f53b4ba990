import type { EventEmitter } from 'node:events';
import type { Core, WaitOptions } from '@pipewire-ts/client';
import { liveSession } from '@pipewire-ts/client/internal';
import { SharedNetwork } from '@pipewire-ts/engine';
import type { FilterNetwork } from '@pipewire-ts/native-core';
import type { LoadOptions, PropDeclarations, PropValue } from '@pipewire-ts/spa-node';
import type { AudioStream } from '../audio/audio-stream.js';
import type { MonitorOption } from '../audio/options.js';
import { checkNodeOptions } from '../host/node-options.js';
import { FilterGroupLife } from './filter-group-life.js';
import { groupSetup } from './group-setup.js';
import type { GroupStreamOptions } from './node-group.js';

/** The options of {@link openFilterGroup}. */
export interface FilterGroupOptions {
  /**
   * The network's rate in Hz, from 8,000 to 384,000. Each stream resamples to or from it. By default
   * the network runs at the graph's rate, which can change, and nothing is resampled.
   */
  rate?: number;
}

/** The options of a stream of a filter group. */
export interface FilterStreamOptions extends Omit<GroupStreamOptions, 'ports'> {
  /**
   * The network's channels that the stream carries, counted from 0: inputs for a capture, and outputs
   * for a playback. An input can belong to one stream. The default is all of them.
   */
  channels?: readonly number[];
  /** With true, other clients find the group's controls in this stream's Props. */
  showControls?: boolean;
  /**
   * With true, the stream applies only its mute switch and a volume of 0. Follow its `volume` event,
   * and apply any other volume in the network.
   */
  delegateVolume?: boolean;
  /**
   * Set this on the streams whose sound the network only passes through. They report each other's
   * latency, and neither the network's nor that of the other streams.
   */
  bypasses?: boolean;
}

/** The options of a stream that records into a filter group. */
export interface FilterCaptureOptions extends FilterStreamOptions, MonitorOption {}

/** The events of a {@link FilterGroup}. Each of the group's streams has events of its own. */
export interface FilterGroupEvents {
  /** Another client has set the `params` of a stream's Props. The names and values are not checked. */
  controls: [request: Record<string, unknown>];
  /** The graph runs at another rate than before. Give the group a network for that rate. */
  rateChange: [rate: number];
  /** The worker's plugin has sent this with `host.postMessage`. */
  message: [data: unknown];
  /**
   * The network is too slow or gives NaN, or the worker's plugin has reported an error. If the group
   * cannot go on, `close` follows. No listener is needed.
   */
  error: [error: Error];
  /** The group has ended, and all of its streams with it. */
  close: [];
}

/**
 * Several streams that share a network of the addon's filters, on the data thread. In each cycle, the
 * network gets what the captures have recorded, and its outputs are played in that same cycle. Once
 * all streams have stood still, the network forgets the sound so far.
 */
export interface FilterGroup extends EventEmitter<FilterGroupEvents>, AsyncDisposable {
  /** Whether the group has ended. */
  readonly closed: boolean;
  /** The rate in Hz that the network should be made for. */
  readonly rate: number;
  /**
   * Runs `network` in place of the last one, and resolves once that can no longer be heard. The first
   * network decides the group's channels, at most 192 in all, so give it before opening a stream.
   * @param fade - The seconds of the crossfade, from 0 to 60; 0.05 by default. Unless it is 0, the
   * new network first runs unheard for 20 ms and its latency.
   * @throws `ERR_INVALID_ARGUMENT` if the network has other channels than the group, or was used before.
   */
  setNetwork(network: FilterNetwork, fade?: number): Promise<void>;
  /** Declares the frames by which the outputs are late, so that players keep sound and picture in step. */
  setLatency(frames: number): void;
  /**
   * Shows up to 4,000 controls and their values to other clients, in place of those shown before.
   * @param controls - Give the same object while only the values change, and otherwise a new one.
   */
  showControls(controls: PropDeclarations, values: Record<string, PropValue>): void;
  /**
   * Opens a stream that records into inputs of the network, named `input.filter` by default.
   * @throws `ERR_INVALID_ARGUMENT` for a wrong option or channel, or `ERR_NOT_FOUND` for a wrong target.
   */
  openCapture(options?: FilterCaptureOptions): Promise<AudioStream>;
  /**
   * Opens a stream that plays outputs of the network, named `output.filter` by default.
   * @throws `ERR_INVALID_ARGUMENT` for a wrong option or channel, or `ERR_NOT_FOUND` for a wrong target.
   */
  openPlayback(options?: FilterStreamOptions): Promise<AudioStream>;
  /**
   * Starts a plugin, and has its worker run the network from then on. There a slow filter delays no
   * other stream of the process, and script filters can run. Streams that are running can miss a cycle.
   * @param plugin - A `defineNode` plugin, whose `process` is never called. A group has one for good.
   * @throws `ERR_INVALID_ARGUMENT` for the option `worker`, as a group does not share its worker.
   */
  useWorker(
    plugin: URL | string,
    options?: WaitOptions & Omit<LoadOptions, 'worker'>,
  ): Promise<void>;
  /** Gives a copy of `data` to the `message` function of the worker's plugin. */
  postMessage(data: unknown): void;
  /** Closes all streams, and frees the network. Idempotent. */
  close(): Promise<void>;
}

/**
 * Starts a group that runs a network from `createFilterNetwork` of `@pipewire-ts/native-core`. The
 * group has no nodes until you open its streams.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option.
 * @example
 * ```ts
 * const group = await openFilterGroup(core);
 * await group.setNetwork(createFilterNetwork({ rate: group.rate, inputs: 2, steps: [], outputs: [1, 0] }));
 * await group.openCapture({ name: 'swapped', props: { 'media.class': 'Audio/Sink' } });
 * await group.openPlayback({ passive: true });
 * ```
 */
export function openFilterGroup(
  core: Core,
  options: FilterGroupOptions = {},
): Promise<FilterGroup> {
  return Promise.resolve().then(() => {
    liveSession(core);
    checkNodeOptions(options as object);
    return new FilterGroupLife(core, new SharedNetwork(groupSetup(core, options.rate)));
  });
}
