// What the scheduler and the negotiation need of nodes, ports and links. The classes in objects/
// implement these interfaces, so that graph/ imports nothing from there.
import type { ClientNodeInterface, Props } from '@pipewire-ts/protocol';
import type { Direction, Param, ParamName, Pod } from '@pipewire-ts/spa-pod';
import type { Client } from '../core/client.js';
import type { Context } from '../core/context.js';
import type { Global } from '../core/global.js';
import type { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';
import type { Activation } from './activation.js';
import type { Relay } from './relay.js';
import type { Settings } from './settings.js';
import type { Turn } from './turn.js';
import type { Wishes } from './wishes.js';

/** What both the scheduler and the negotiation need of a node. */
interface ClientNode {
  readonly context: Context;
  /** The client that runs the node. */
  readonly owner: Client;
  /** The resource through which the server talks to the node. */
  readonly implementer: Resource<typeof ClientNodeInterface>;
  /** Whether the client that has caused the node may change others' objects. */
  readonly trusted: boolean;
  readonly wishes: Wishes;
}

/** A node that takes turns in a driver's cycle. */
export interface ScheduledNode extends ClientNode, Pick<Global, 'id' | 'destroyed' | 'visibleTo'> {
  readonly props: Props;
  readonly activation: Activation;
  readonly turn: Turn;
  readonly links: readonly ScheduledLink[];
  /** Whether the node can take a turn. */
  readonly ready: boolean;
  /** Whether the node is run by a client that the graph has to be shielded from. */
  readonly needsGate: boolean;
  /** Whether the node has neither ports nor a media class, and so can offer nothing but a clock. */
  readonly isBare: boolean;
  /** Sends one of `NODE_COMMANDS`, without waiting for an answer. */
  command(id: number): void;
  /** Resolves once the node's client has taken the Start command, and fails if the client refuses. */
  requestStart(): Promise<void>;
  setState(state: 'idle' | 'running' | 'error', error?: string): void;
  /** Tells the node's client the reason, and destroys the node. */
  fail(reason: Refusal): void;
  /** Shows clients which node drives this one. */
  showDriver(driver: ScheduledNode): void;
}

export type LinkState = 'error' | 'init' | 'negotiating' | 'allocating' | 'paused' | 'active';

/** A link, which ties two nodes to one driver and orders their turns. */
export interface ScheduledLink {
  readonly output: { readonly node: ScheduledNode };
  readonly input: { readonly node: ScheduledNode };
  readonly state: LinkState;
  /** Whether both nodes let the link negotiate and run. */
  readonly enabled: boolean;
  /** Whether the link has its format and buffers. */
  readonly prepared: boolean;
  /** Whether the link is no reason for its nodes to run. */
  readonly passive: boolean;
  /** Whether the present permissions still allow the link. */
  readonly permitted: boolean;
  /** Starts to agree on a format and buffers. */
  prepare(): void;
  /** Gives both ends the memory through which they hand buffers over, or takes that memory back. */
  setActive(active: boolean): void;
  destroy(): void;
}

/** The nodes and links that exist at present, oldest first. */
export interface GraphMembers {
  nodes(): ScheduledNode[];
  links(): ScheduledLink[];
}

/** The params that a port's client has announced. */
export interface PortParams {
  get(id: number): Pod[];
  /** The params of one kind that fit into `room` bytes, without those that are malformed. */
  decoded<Name extends Exclude<ParamName, 'Profiler'>>(name: Name, room?: number): Param<Name>[];
  isWritable(id: number): boolean;
}

/** A port that agrees with its peers on a format and buffers. */
export interface NegotiatingPort extends Pick<Global, 'id' | 'destroyed' | 'context'> {
  readonly node: ClientNode & { readonly settings: Pick<Settings, 'quantumLimit'> };
  readonly direction: Direction;
  /** How the port's client names the port. */
  readonly address: { direction: number; portId: number };
  readonly params: PortParams;
  /** The format that all of the port's links share, once the first link has set it. */
  readonly format?: Pod;
  /** Whether the port brings the memory for its buffers' data. */
  readonly allocates: boolean;
  /** The ports at the other ends of this port's links. */
  readonly peers: readonly NegotiatingPort[];
  readonly relay: Relay;
  setParam(id: number, param: Pod | null): void;
}
