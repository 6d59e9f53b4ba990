// The messages between a plugin's host and its runtime. All of them can be sent between threads.
import type { MessagePort } from 'node:worker_threads';
import { PipeWireError, type Direction, type Param, type VideoFormat } from '@pipewire-ts/spa-pod';
import type { MidiProtocol } from '../midi/translator.js';
import type { PortDetails } from '../plugin/define-node.js';
import type { NodeDefinition, OwnParamName, PluginArgs } from '../plugin/node-types.js';
import type { OwnBuffer, PcmInfo } from '../plugin/port-types.js';
import type { PropDeclarations, PropValue } from '../plugin/prop-types.js';
import type { BufferLayout } from '../video/buffer-layout.js';
import type { Chunk } from '../video/frame-buffer.js';
import type { VideoInfo } from '../video/video-format.js';

/** What the graph wants of a node. */
export type NodeState = 'suspended' | 'paused' | 'running';

/** The delay that a node itself adds. */
export interface ProcessLatency {
  quantum?: number;
  rate?: number;
  ns?: number;
}

/** How to load a plugin. */
export interface LoadOptions {
  /** What the plugin finds in `host.args`. */
  args?: PluginArgs;
  /** A module that the worker imports before the plugin, such as a TypeScript loader. */
  preload?: URL | string;
  /**
   * Plugins that give the same name share one worker thread, which saves memory. They then share
   * their modules' state, and one that blocks or crashes the thread does so for all. By default a
   * plugin has a worker to itself, as it always has in `inspectNode`.
   */
  worker?: string;
}

export interface WorkerSetup {
  /** Names the loop that the worker serves. */
  ticket?: number;
  /** The watchdog's timerfd. */
  alarm: number;
  /** The id of the group that closes what the worker leaves open. */
  fdGroup: number;
  first: PluginSetup;
  /** For a shared worker: brings the `PluginSetup` of each further plugin. */
  later?: MessagePort;
}

export interface PluginSetup {
  /** The id by which the loop's nodes name the plugin. */
  script: number;
  module: string;
  args: PluginArgs;
  preload?: string;
  /** Whether the plugin's audio ports are the channels of a stream. */
  stream: boolean;
  channel: MessagePort;
  /** Indexed by `SIGNALS`, in shared memory. */
  signals: Int32Array;
}

/** The native cycle knows the first three by their places. */
export const SIGNALS = {
  /**
   * Counts the commands sent, so that the worker notices new ones and obeys them before a cycle.
   */
  commands: 0,
  /** 1 while the graph wants the node to run. */
  running: 1,
  /**
   * Goes up by one before and after each cycle, so it is odd during a cycle. A command adds two.
   */
  heartbeat: 2,
  /** Set by the worker once it has imported the plugin, and by its owner on closing. */
  importOver: 3,
  /** 1 during a command. It tells which plugin has hung a shared worker. */
  obeying: 4,
};

/** A plugin's port, identified by the slot of shared memory that holds its data. */
export interface PortState {
  slot: number;
  direction: Direction;
  name: string;
  /** Without `dmaBuf`, which cannot cross threads. */
  details: PortDetails;
  /** For a port with `dmaBuf`. */
  negotiated?: NegotiationState;
}

/** Where a port's negotiation of DMA-BUFs stands. */
export interface NegotiationState {
  capability: Record<string, string>;
  /** The port's EnumFormat entries, once the devices' formats are known. */
  entries?: VideoFormat[];
  takesCameraBuffers: boolean;
  /** Goes up whenever the port's links have to negotiate again. */
  changes: number;
}

/** One of an output's buffers, as it is described to the consumers. */
export interface AllocatedBuffer {
  blocks: BufferLayout['blocks'];
  /** For the blocks that hold pixels. */
  chunks: Chunk[];
}

export interface StartClock {
  rate: number;
  quantum: number;
  driving: boolean;
}

/** What the host tells the runtime. The receiver closes the fds in a command or in its result. */
export type Command =
  | { type: 'state'; state: NodeState; clock?: StartClock }
  | { type: 'props'; changes: Record<string, PropValue> }
  | { type: 'param'; name: OwnParamName; value: Param<OwnParamName> }
  | { type: 'format'; slot: number; format: VideoInfo | PcmInfo | undefined }
  | { type: 'buffers'; slot: number; generation: number; info?: VideoInfo; layouts: BufferLayout[] }
  | {
      type: 'allocate';
      slot: number;
      info: VideoInfo;
      count: number;
      memory: OwnBuffer['memory'][];
    }
  | { type: 'peers'; slot: number; capabilities: Record<string, string>[] }
  | { type: 'agree'; slot: number; info: VideoInfo }
  | { type: 'allocateDmaBufs'; slot: number; info: VideoInfo; count: number; timelines: boolean }
  | { type: 'midiWire'; protocol: MidiProtocol | undefined }
  | { type: 'message'; data: unknown }
  | { type: 'ping' | 'destroy' };

/**
 * An error on its way between threads. The code travels apart, because cloning an error loses it.
 */
export interface ErrorReport {
  error: Error;
  code?: string;
}

/** What the runtime tells the host. */
export type Report =
  | ({ type: 'ready'; bringsBuffers: boolean } & Pick<
      NodeDefinition,
      'name' | 'description' | 'driver'
    >)
  | { type: 'port'; port: PortState }
  | { type: 'portRemoved'; slot: number }
  | { type: 'props'; declared: PropDeclarations; values: Record<string, PropValue> }
  | { type: 'nodeProps'; props: Record<string, string> }
  | { type: 'param'; name: OwnParamName; values: readonly Param<OwnParamName>[] }
  | { type: 'latency'; latency: ProcessLatency }
  | { type: 'gains'; gains: readonly number[] }
  | { type: 'message'; data: unknown }
  | ({ type: 'error' | 'failed' | 'loadFailed' } & ErrorReport)
  | { type: 'answer'; id: number; result?: unknown; failure?: ErrorReport };

export function packError(thrown: unknown): ErrorReport {
  const { message, stack, code } = (
    thrown instanceof Error ? thrown : new Error(String(thrown))
  ) as PipeWireError;
  // The error's cause or other properties may not be cloneable.
  return {
    error: Object.assign(new Error(message), { stack }),
    code: typeof code === 'string' ? code : undefined,
  };
}

export function unpackError({ error, code }: ErrorReport): Error {
  return code
    ? Object.assign(new PipeWireError(code, error.message), { stack: error.stack })
    : error;
}
