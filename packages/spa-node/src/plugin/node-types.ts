// The contract between a node plugin and whatever hosts it. All of it runs on the plugin's worker.
import type { FdEvents } from '@pipewire-ts/native-core';
import type { Direction, Param } from '@pipewire-ts/spa-pod';
import type { VideoFormatChoice, VideoInfo } from '../video/video-format.js';
import type {
  InputData,
  OutputData,
  OwnBuffer,
  PcmInfo,
  PortDeclaration,
  PortDeclarations,
} from './port-types.js';
import type { PropDeclarations, PropValue, PropValues } from './prop-types.js';

/** What a plugin is started with. Values can be anything that `structuredClone` copies. */
export type PluginArgs = Readonly<Record<string, unknown>>;

/** What starts a cycle while a node drives the graph: its timer, or a call of `trigger`. */
export type DriverMode = 'timer' | 'demand';

/** The clock of the node's driver. */
export interface PluginClock {
  /** When the cycle began, in seconds on the monotonic clock. */
  readonly time: number;
  /** The frames that the driver has counted. */
  readonly position: number;
  /** The graph's rate in Hz, and the length of its cycle in frames. Both can change. */
  readonly rate: number;
  readonly quantum: number;
  /** Whether this node is the driver. */
  readonly driving: boolean;
}

/** The timeline that JACK programs start, stop and seek. */
export interface PluginTransport {
  readonly state: 'stopped' | 'starting' | 'running';
  /** In frames of the graph. */
  readonly position: number;
  /** These are NaN unless some client keeps the beat. */
  readonly bpm: number;
  readonly beat: number;
  readonly beatsPerBar: number;
}

/** One cycle's work. The object and all in it are reused: copy what you want to keep. */
export interface ProcessContext<Inputs, Outputs, Props> {
  /** For audio, the sum of the port's links, or silence. */
  readonly inputs: { readonly [Name in keyof Inputs]: InputData<Inputs[Name]> };
  /** Audio is silent at first. NaN and infinities become 0. */
  readonly outputs: { readonly [Name in keyof Outputs]: OutputData<Outputs[Name]> };
  /** The props, which stay the same throughout a call. */
  readonly props: Readonly<PropValues<Props>>;
  /** How many frames to process, at most 8192. It can change between calls. */
  readonly frames: number;
  /** Their rate in Hz: the graph's, or that of the `'pcm'` port or stream. */
  readonly rate: number;
  readonly clock: PluginClock;
  readonly transport: PluginTransport;
}

/** The params that a plugin can have of its own. The host keeps the others. */
export type OwnParamName =
  'Tag' | 'ProcessLatency' | 'EnumProfile' | 'Profile' | 'EnumRoute' | 'Route' | 'Capability';

/**
 * A running node. If a method other than `process` throws, its owner gets an `error` event; a
 * format or buffers are then refused, and a node that cannot `start` ends.
 */
export interface NodeInstance<Inputs, Outputs, Props> {
  /**
   * Runs once per cycle, or as often as a `'pcm'` port needs. It should neither wait nor allocate. A
   * node with only video inputs is also called, with 0 `frames`, when a GPU finishes a frame late.
   */
  process(context: ProcessContext<Inputs, Outputs, Props>): void;
  /** Before the first cycle, and again after a `pause`. A change of `driving` pauses and starts. */
  start?(clock: PluginClock): void;
  /** Cycles have stopped, and may soon go on. */
  pause?(): void;
  /** The node has been idle for a while, or has lost its daemon: let go of devices. */
  suspend?(): void;
  /** A video or `'pcm'` port has a new format or, with undefined, none. Its buffers have gone. */
  formatChanged?(port: string, format: VideoInfo | PcmInfo | undefined): void;
  /**
   * Gives a video output exactly `count` buffers of your own, in one of the kinds of `memory` that
   * the consumers take, or undefined to get shared memory as usual. They are in use until the next
   * call of this or of `formatChanged`. A format with a modifier gets its buffers from `dmaBuf`.
   */
  allocateBuffers?(
    port: string,
    request: { info: VideoInfo; count: number; memory: OwnBuffer['memory'][] },
  ): readonly OwnBuffer[] | undefined;
  /** The owner or another client has set props, whether or not the node is running. */
  propsChanged?(changes: Partial<PropValues<Props>> & Record<string, PropValue>): void;
  /** Another client has set one of the params that `setParam` has published. */
  paramChanged?<Name extends OwnParamName>(name: Name, value: Param<Name>): void;
  /** The owner has called `postMessage`. */
  message?(data: unknown): void;
  /** The node is closing. Its thread ends when this returns, or after a second. */
  destroy?(): void;
}

/** A port that was added with `addPort`. */
export interface AddedPort<Data> {
  readonly name: string;
  /** What `inputs` or `outputs` holds for it in this call of `process`. */
  readonly data: Data;
  /** Idempotent. Its links go with it. */
  remove(): void;
}

/** What a plugin can ask of its host, in `create` and at any time afterwards. */
export interface NodeHost<Props = PropDeclarations> {
  readonly args: PluginArgs;
  /** The props' current values, with those that `addProps` has added. */
  readonly props: Readonly<PropValues<Props> & Record<string, PropValue>>;
  /** A port's name is unique within the node. There are at most 64 in each direction. */
  addPort<const Side extends Direction, const Port extends PortDeclaration>(
    direction: Side,
    name: string,
    declaration: Port,
  ): AddedPort<Side extends 'input' ? InputData<Port> : OutputData<Port>>;
  /** Removes a port, with its links. */
  removePort(name: string): void;
  /** Changes what a video port offers, so that its links negotiate again. */
  setFormats(port: string, formats: readonly VideoFormatChoice[]): void;
  /** Declares more props, up to 256 in all, or replaces their declarations. */
  addProps(props: PropDeclarations): void;
  /** Changes props from within, as when a device reports a control. `propsChanged` is not called. */
  setProps(changes: Partial<PropValues<Props>> | Record<string, PropValue>): void;
  /** Adds to the node's properties, such as `media.class`. The owner's own win over them. */
  setNodeProps(props: Record<string, string | number | boolean>): void;
  /** Publishes a param of the node, which other clients can then read and set. */
  setParam<Name extends OwnParamName>(name: Name, values: readonly Param<Name>[]): void;
  /** The delay that the node adds, or that lies between it and its device: the sum of the parts. */
  setLatency(latency: { cycles?: number; frames?: number; seconds?: number }): void;
  /**
   * For `driver: 'self'`: starts a cycle now, and returns false if the node is not driving. Without
   * inputs `process` runs at once, and with them once the followers have. Not from `process`.
   */
  startCycle(): boolean;
  /**
   * For a `'pcm'` port of a node that could drive and does not: at 1.0001, 100 ppm more of its frames
   * pass in each cycle. It takes 0.5 to 2.
   */
  setSpeed(speed: number): void;
  /**
   * For a `'pcm'` port: a linear gain from 0 to 10 for each channel, which the host applies on top
   * of the node's volume. Gains for another number of channels count as their mean.
   */
  setGains(gains: readonly number[]): void;
  /** Calls back between cycles for as long as `fd` is ready, has failed or has hung up. */
  watchFd(
    fd: number,
    events: FdEvents,
    callback: () => void,
  ): {
    /** Stops watching, and leaves the fd open. */
    close(): void;
  };
  /** A timer as exact as the kernel's. */
  createTimer(callback: () => void): {
    /** Fires once, at these seconds of the monotonic clock. */
    setAt(time: number): void;
    /** Calls off what `setAt` asked for. */
    stop(): void;
    /** Frees the timer. */
    close(): void;
  };
  /** The monotonic clock, in seconds. */
  now(): number;
  /** Sends a copy to the owner's `message` event. */
  postMessage(data: unknown): void;
  /** Gives the owner an `error` event, and goes on. An error's `code` is kept. */
  reportError(error: Error): void;
  /** Ends the node with this error, as when its device is unplugged. */
  fail(error: Error): void;
}

/** What a plugin module exports as its default. */
export interface NodeDefinition<
  Inputs extends PortDeclarations = PortDeclarations,
  Outputs extends PortDeclarations = PortDeclarations,
  Props extends PropDeclarations = PropDeclarations,
> {
  /** `defineNode` sets it. */
  readonly type?: 'node';
  /** The plugin's name, and the `node.name` of a node that is given no other. */
  name: string;
  /** The name that mixers and patchbays show. */
  description?: string;
  /** At most 64. */
  inputs?: Inputs;
  /** At most 64. */
  outputs?: Outputs;
  /** At most 256. */
  props?: Props;
  /** The node's properties, such as `media.class` or `priority.driver`. */
  nodeProps?: Record<string, string | number | boolean>;
  /**
   * Lets the node drive the graph: with `'timer'`, once per quantum or at the frame rate of its
   * first video output; with `'self'`, whenever it calls `startCycle`, as when an fd wakes it.
   */
  driver?: 'timer' | 'self';
  /** Runs once on the realtime worker before the node joins the graph. Allocate here. */
  create(
    host: NodeHost<Props>,
  ): NodeInstance<Inputs, Outputs, Props> | Promise<NodeInstance<Inputs, Outputs, Props>>;
}
