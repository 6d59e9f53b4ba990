// The types of a node plugin. Its code runs on a realtime worker. The "host" is what runs the
// plugin there, and the "owner" is the program that exported the node.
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

/**
 * The arguments that a plugin is started with. A value can be anything that `structuredClone`
 * copies.
 */
export type PluginArgs = Readonly<Record<string, unknown>>;

/**
 * What starts a cycle while a node drives the graph: a timer, or with `'demand'` a call of
 * `trigger`.
 */
export type DriverMode = 'timer' | 'demand';

/** The clock of the driver, which is the node that starts the graph's cycles. */
export interface PluginClock {
  /** When the cycle began, in seconds on the monotonic clock. */
  readonly time: number;
  /** The driver's count of frames at the start of this call. */
  readonly position: number;
  /** The graph's sample rate in Hz. It can change while the node runs. */
  readonly rate: number;
  /** The length of the graph's cycle in frames. It can change while the node runs. */
  readonly quantum: number;
  /** Whether this node is the driver. */
  readonly driving: boolean;
}

/** The timeline that JACK programs start, stop and seek. */
export interface PluginTransport {
  /** Whether the timeline moves. While it is `'starting'`, it waits for clients to get ready. */
  readonly state: 'stopped' | 'starting' | 'running';
  /** The position on the timeline, in frames at the graph's rate. */
  readonly position: number;
  /** The tempo in beats per minute. NaN unless some client publishes the beat. */
  readonly bpm: number;
  /** The position in beats, with a fraction. NaN unless some client publishes the beat. */
  readonly beat: number;
  /** The upper number of the time signature. NaN unless some client publishes the beat. */
  readonly beatsPerBar: number;
}

/**
 * What `process` gets. This object and everything in it are reused, so copy what you want to keep.
 */
export interface ProcessContext<Inputs, Outputs, Props> {
  /** The data of each input, by name. An audio input holds the sum of its links, or silence. */
  readonly inputs: { readonly [Name in keyof Inputs]: InputData<Inputs[Name]> };
  /**
   * The data of each output, by name. An audio output starts out silent, and any NaN or infinity
   * that you write becomes 0.
   */
  readonly outputs: { readonly [Name in keyof Outputs]: OutputData<Outputs[Name]> };
  /** The props' current values. The owner and other clients cannot change them during a call. */
  readonly props: Readonly<PropValues<Props>>;
  /** How many frames to process, at most 8192. It can change between calls. */
  readonly frames: number;
  /** The sample rate of these frames in Hz: the graph's, or that of the `'pcm'` port or stream. */
  readonly rate: number;
  /** The driver's clock in this cycle. */
  readonly clock: PluginClock;
  /** The timeline that JACK programs share, in this cycle. */
  readonly transport: PluginTransport;
}

/** The params that a plugin can publish with `host.setParam`. The host manages all other params. */
export type OwnParamName =
  'Tag' | 'ProcessLatency' | 'EnumProfile' | 'Profile' | 'EnumRoute' | 'Route' | 'Capability';

/**
 * A running node, as `create` returns it. If a method throws, the program that exported the node
 * (its owner) gets an `error` event. A throw also refuses a video format or buffers, and a throw
 * from `start` ends the node.
 */
export interface NodeInstance<Inputs, Outputs, Props> {
  /**
   * Runs once per cycle, or as often as a `'pcm'` port needs. It should neither wait nor allocate. A
   * node with only video inputs is also called, with 0 `frames`, when a GPU finishes a frame late.
   */
  process(context: ProcessContext<Inputs, Outputs, Props>): void;
  /**
   * Called before the first cycle, and again after a `pause`. When `clock.driving` changes, the
   * node gets `pause` and then `start`.
   */
  start?(clock: PluginClock): void;
  /** Called when cycles have stopped. They may soon go on, so keep devices open. */
  pause?(): void;
  /** Called when the node has been idle for a while, or has lost its daemon. Let go of devices. */
  suspend?(): void;
  /**
   * Called when a video or `'pcm'` port has a new format, or with undefined when it has lost its
   * format. The port's earlier buffers are gone.
   */
  formatChanged?(port: string, format: VideoInfo | PcmInfo | undefined): void;
  /**
   * Supplies the buffers of a video output. Return exactly `count` buffers, each in a kind of
   * `memory` that the request lists, or return undefined to get shared memory as usual. The buffers
   * are in use until the next call of this method or of `formatChanged`. A format with a modifier
   * gets its buffers from `dmaBuf` instead.
   */
  allocateBuffers?(
    port: string,
    request: {
      /** The format that the buffers have to hold. */
      info: VideoInfo;
      /** How many buffers to return. */
      count: number;
      /** The kinds of memory that the consumers take. */
      memory: OwnBuffer['memory'][];
    },
  ): readonly OwnBuffer[] | undefined;
  /** Called when the owner or another client has set props, whether or not the node is running. */
  propsChanged?(changes: Partial<PropValues<Props>> & Record<string, PropValue>): void;
  /** Called when another client has set a param that `host.setParam` has published. */
  paramChanged?<Name extends OwnParamName>(name: Name, value: Param<Name>): void;
  /** Called with a copy of what the owner has passed to `postMessage`. */
  message?(data: unknown): void;
  /** Called when the node closes. The worker ends when this returns, or after a second. */
  destroy?(): void;
}

/** A port that was added with `addPort`. */
export interface AddedPort<Data> {
  /** The name that was given to `addPort`, which is the port's key in `inputs` or `outputs`. */
  readonly name: string;
  /** The port's data in the current call of `process`, as `inputs` or `outputs` also holds it. */
  readonly data: Data;
  /** Removes the port and its links. Safe to call twice. */
  remove(): void;
}

/** What a plugin can ask of its host, in `create` and at any time afterwards. */
export interface NodeHost<Props = PropDeclarations> {
  /** The `args` that the plugin was started with; an empty object if there were none. */
  readonly args: PluginArgs;
  /** The current values of all props, including the props that `addProps` has added. */
  readonly props: Readonly<PropValues<Props> & Record<string, PropValue>>;
  /**
   * Adds a port. Its name has 1 to 255 characters, and must be unique among the node's ports of
   * that direction. A node has at most 64 ports in each direction.
   * @throws `ERR_INVALID_PLUGIN` if the port breaks these rules or its declaration is wrong.
   */
  addPort<const Side extends Direction, const Port extends PortDeclaration>(
    direction: Side,
    name: string,
    declaration: Port,
  ): AddedPort<Side extends 'input' ? InputData<Port> : OutputData<Port>>;
  /**
   * Removes the ports of that name, with their links.
   * @throws `ERR_NOT_FOUND` if there is no such port.
   */
  removePort(name: string): void;
  /** Changes the formats that a video port offers. The port's links then negotiate again. */
  setFormats(port: string, formats: readonly VideoFormatChoice[]): void;
  /**
   * Declares more props, up to 256 in all. A prop that is declared again keeps its value if the new
   * declaration allows that value.
   */
  addProps(props: PropDeclarations): void;
  /**
   * Changes the node's props, as when hardware reports a control. `propsChanged` is not called.
   * @throws `ERR_INVALID_ARGUMENT` for an unknown prop, or a value that the prop does not allow.
   */
  setProps(changes: Partial<PropValues<Props>> | Record<string, PropValue>): void;
  /**
   * Adds to the node's properties, such as `media.class`. Properties from the owner override these.
   */
  setNodeProps(props: Record<string, string | number | boolean>): void;
  /** Publishes a param of the node, which other clients can then read and set. */
  setParam<Name extends OwnParamName>(name: Name, values: readonly Param<Name>[]): void;
  /**
   * Declares the delay that the node adds, or the delay between the node and its hardware. The
   * delay is the sum of the three parts, each of which is 0 by default.
   */
  setLatency(latency: {
    /** A part that grows with the quantum, in cycles of the graph. */
    cycles?: number;
    /** A part in frames at the graph's rate, rounded to a whole number. */
    frames?: number;
    /** A part that depends on neither the quantum nor the rate. */
    seconds?: number;
  }): void;
  /**
   * For `driver: 'self'`: starts a cycle now, or returns false if the node is not driving. In a
   * node without inputs, `process` runs at once. In a node with inputs, it runs after the other
   * nodes.
   * @throws `ERR_INVALID_ARGUMENT` if it is called from `process`.
   */
  startCycle(): boolean;
  /**
   * Matches a `'pcm'` port's rate to the driver's, in a node that could drive but follows another
   * driver. At 1.0001, 100 ppm more of the port's frames pass in each cycle. The range is 0.5 to 2.
   */
  setSpeed(speed: number): void;
  /**
   * For a `'pcm'` port: sets a linear gain from 0 to 10 for each channel, which the host applies on
   * top of the node's volume. If there is not one gain for each channel, all channels get the mean.
   */
  setGains(gains: readonly number[]): void;
  /**
   * Calls `callback` between cycles for as long as `fd` is ready, has failed or has hung up. If the
   * callback throws, the node ends.
   */
  watchFd(
    fd: number,
    events: FdEvents,
    callback: () => void,
  ): {
    /** Stops watching, and leaves the fd open. */
    close(): void;
  };
  /**
   * Creates a kernel timer, which is more exact than `setTimeout`. `callback` runs between cycles.
   */
  createTimer(callback: () => void): {
    /** Makes the timer fire once, at this time in the seconds of `host.now()`. */
    setAt(time: number): void;
    /** Cancels the pending `setAt`. */
    stop(): void;
    /** Frees the timer. */
    close(): void;
  };
  /** The current time in seconds on the monotonic clock, which `clock.time` also uses. */
  now(): number;
  /** Sends a copy of `data` to the owner's `message` event. */
  postMessage(data: unknown): void;
  /** Gives the owner an `error` event, with the error's `code`. The node keeps running. */
  reportError(error: Error): void;
  /** Ends the node with this error, as when its device is unplugged. */
  fail(error: Error): void;
}

/** The declaration of a node plugin, for {@link defineNode}. */
export interface NodeDefinition<
  Inputs extends PortDeclarations = PortDeclarations,
  Outputs extends PortDeclarations = PortDeclarations,
  Props extends PropDeclarations = PropDeclarations,
> {
  /** Marks the kind of plugin. `defineNode` sets it, so leave it out. */
  readonly type?: 'node';
  /** The plugin's name, which is also the default `node.name`. */
  name: string;
  /** The name that mixers and patchbays show. */
  description?: string;
  /** The input ports by name; at most 64. */
  inputs?: Inputs;
  /** The output ports by name; at most 64. */
  outputs?: Outputs;
  /** The controls that the owner and other clients can set, by name; at most 256. */
  props?: Props;
  /** The node's properties, such as `media.class` or `priority.driver`. */
  nodeProps?: Record<string, string | number | boolean>;
  /**
   * Lets the node drive the graph, which means starting its cycles. With `'timer'`, a cycle starts
   * once per quantum, or at the frame rate of the first video output. With `'self'`, a cycle starts
   * whenever the plugin calls `host.startCycle`. By default the node follows another driver.
   */
  driver?: 'timer' | 'self';
  /** Runs once on the realtime worker before the node joins the graph. Allocate here. */
  create(
    host: NodeHost<Props>,
  ): NodeInstance<Inputs, Outputs, Props> | Promise<NodeInstance<Inputs, Outputs, Props>>;
}
