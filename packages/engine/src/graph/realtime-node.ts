import { EventEmitter } from 'node:events';
import {
  readGraphClock,
  releaseHandle,
  USUAL_QUANTUM_LIMIT,
  type CycleSnapshot,
  type CycleTarget,
  type EventFd,
  type Mapping,
} from '@pipewire-ts/native-core/internal';
import type { NodeState, ProcessLatency } from '@pipewire-ts/spa-node/internal';
import type { Direction, Pod } from '@pipewire-ts/spa-pod';
import { combineLatencies } from './latency.js';
import type { DriveBy, LoopLease } from './loop-lease.js';
import type { ParamSet } from './param-set.js';
import { opposite, type Port } from './port.js';

export interface RealtimeNodeEvents {
  /** Just before and after the cycle is given the node's state and wiring. */
  committing: [];
  committed: [];
  props: [];
  params: [];
  portAdded: [port: Port];
  portChanged: [port: Port];
  portRemoved: [port: Port];
  /** The node's wiring has changed, or its cycle has something to report. */
  update: [];
  /** The node cannot go on. */
  failed: [error: Error];
  /** The node is about to give up its place on its loop. */
  closing: [];
  closed: [];
}

/** A node's activation record, with the host's eventfd and one of `DRIVER_SCHEMES`. */
export interface Transport extends CycleTarget {
  daemon: EventFd;
  scheme: number;
}

/**
 * The current state of the clock that a node follows. All fields are 0 if the node has no driver.
 */
export interface GraphClock {
  id: number;
  /** In Hz. */
  rate: number;
  /** The frames of one cycle. */
  quantum: number;
}

const counters = new Float64Array(new ArrayBuffer(16));

function readClock(mapping: Mapping | undefined): GraphClock {
  return mapping ? readGraphClock(mapping) : { id: 0, rate: 0, quantum: 0 };
}

function releaseTarget(target: CycleTarget): void {
  releaseHandle(target.activation.mapping);
  releaseHandle(target.wake);
}

/**
 * The part of a node that lives on the JavaScript thread. A host (a client connection or the
 * server) changes the node's wiring: its ports, buffers and targets. The node owns the handles that
 * it is given. The host then calls `commit`, which passes the whole wiring to the realtime cycle at
 * once.
 */
export abstract class RealtimeNode extends EventEmitter<RealtimeNodeEvents> {
  abstract readonly params: ParamSet;
  readonly ports: Record<Direction, Port[]> = { input: [], output: [] };
  /** What the graph wants of the node. */
  state: NodeState = 'suspended';
  /** The properties that the node gives itself. */
  props: Record<string, string> = {};
  /** The graph's usual rate and longest quantum, from the host's configuration. */
  graph = { rate: 48_000, quantumLimit: USUAL_QUANTUM_LIMIT };
  /** For a node of a group: all of the group's nodes. Sound from any input reaches every output. */
  partners?: ReadonlySet<RealtimeNode>;
  #onBell?: () => void;
  #processLatency: ProcessLatency = {};
  readonly #work: Promise<unknown>[] = [];
  #lease?: LoopLease;
  #transport?: Transport;
  readonly #io: { clock?: Mapping; position?: Mapping } = {};
  #finalStatus = { xruns: 0, servedDemands: 0 };
  // The nodes to wake after this one. A node that is listed several times is counted down as often.
  readonly #targets: (CycleTarget & { nodeId: number })[] = [];

  /** Takes a param that a peer has set. Unknown params are ignored. */
  abstract setParam(id: number, param: Pod): void;

  /** Whether the graph wants the node to run. */
  get started(): boolean {
    return this.state === 'running';
  }

  get realtime(): boolean {
    return this.#lease?.loop.realtime() ?? false;
  }

  /** Resolves once `realtime` is settled. */
  get prioritised(): Promise<unknown> | undefined {
    return this.#lease?.prioritised;
  }

  get status(): { xruns: number; servedDemands: number } {
    if (!this.#lease) return this.#finalStatus;
    this.#lease.loop.status(this.#lease.id, counters);
    return { xruns: counters[0], servedDemands: counters[1] };
  }

  get clock(): GraphClock {
    return readClock(this.#io.position);
  }

  /** The number of the node's targets and links. The time that a `commit` takes grows with it. */
  get peerCount(): number {
    const ports = [...this.ports.input, ...this.ports.output];
    return ports.reduce((sum, { linkCount }) => sum + linkCount, this.#targets.length);
  }

  get driverMode(): DriveBy | undefined {
    return this.#lease?.driver;
  }

  /** Whether the node is running and is the graph's driver. */
  get driving(): boolean {
    const { clock, position } = this.#io;
    const able = this.started && this.driverMode && clock && position;
    return Boolean(able) && readClock(clock).id === this.clock.id;
  }

  /**
   * Asks for one cycle. That cycle is over once `status.servedDemands` reaches the returned number.
   */
  demandCycle(): number {
    return this.#lease!.loop.demand(this.#lease!.id);
  }

  /**
   * Wakes the realtime thread to handle pending requests for this node, even if the node is
   * stopped.
   */
  nudge(): void {
    this.#lease?.loop.nudge(this.#lease.id);
  }

  /** Leaves the current loop. The node runs on the new loop from the next `commit` on. */
  runOn(lease: LoopLease | undefined): void {
    this.#lease?.release();
    this.#lease = lease;
    if (this.#onBell) this.onBell(this.#onBell);
  }

  /**
   * Names what to call when the cycle has something for the node's reader, or room for its writer.
   * That can be in each cycle, so no `update` goes with it.
   */
  onBell(listener: () => void): void {
    this.#onBell = listener;
    this.#lease?.loop.onBell(this.#lease.id, listener);
  }

  /**
   * Makes the host await `work` before it confirms the current request. A rejection refuses the
   * request.
   */
  defer(work: Promise<unknown>): void {
    this.#work.push(work);
  }

  /** Gives the work that `defer` has collected. The host calls this after each request. */
  takeDeferred(): Promise<unknown>[] {
    return this.#work.splice(0);
  }

  /** What the node adds to the latency of the paths through it. */
  setProcessLatency(latency: ProcessLatency): void {
    this.#processLatency = latency;
    this.relayLatency();
  }

  /** Publishes on the inputs the latency beyond the outputs, and the other way round. Partners do too. */
  relayLatency(): void {
    for (const node of this.partners ?? [this]) node.#publishLatency();
  }

  setTransport(transport: Transport | undefined): void {
    this.#lease?.loop.stop(this.#lease.id);
    if (this.#transport) {
      releaseTarget(this.#transport);
      releaseHandle(this.#transport.daemon);
    }
    this.#transport = transport;
  }

  /** The `clock` area holds this node's clock, and the `position` area holds the driver's. */
  setIo(area: 'clock' | 'position', mapping: Mapping | undefined): void {
    if (this.#io[area]) releaseHandle(this.#io[area]);
    this.#io[area] = mapping;
  }

  setPortParam(port: Port, id: number, param: Pod | null): void {
    port.quantumLimit = this.graph.quantumLimit;
    if (port.setParam(id, param)) this.emit('portChanged', port);
    this.relayLatency();
  }

  addTarget(nodeId: number, target: CycleTarget): void {
    this.#targets.push({ nodeId, ...target });
  }

  removeTarget(nodeId: number): void {
    const index = this.#targets.findIndex((target) => target.nodeId === nodeId);
    if (index >= 0) this.#targets.splice(index, 1).forEach(releaseTarget);
  }

  commit(): void {
    this.emit('committing');
    if (this.#lease && this.#transport) this.#publish(this.#lease, this.#transport);
    this.emit('committed');
    this.emit('update');
  }

  /** Forgets the current graph, so that the node can join another, as after a reconnect. */
  detach(): void {
    this.state = 'suspended';
    this.emit('committing');
    this.setTransport(undefined);
    this.setIo('clock', undefined);
    this.setIo('position', undefined);
    this.#targets.splice(0).forEach(releaseTarget);
    for (const port of Object.values(this.ports).flat()) port.release();
    this.nudge();
  }

  /**
   * Leaves the graph at once. Resolves when slower parts, such as a plugin's worker, have ended
   * too.
   */
  close(): Promise<void> {
    this.emit('closing');
    this.#finalStatus = this.status;
    this.#lease?.release();
    this.#lease = undefined;
    this.detach();
    this.emit('closed');
    return Promise.resolve();
  }

  /** The nanoseconds between the cycles that the node's timer starts; 0 for one quantum. */
  protected get period(): number {
    return 0;
  }

  /** What a subclass adds to the wiring that is being committed. */
  protected prepareSnapshot?(): Partial<CycleSnapshot>;

  protected addPort(port: Port): void {
    this.ports[port.direction].push(port);
    this.emit('portAdded', port);
  }

  protected removePort(port: Port): void {
    this.ports[port.direction] = this.ports[port.direction].filter((other) => other !== port);
    port.release();
    this.emit('portRemoved', port);
  }

  protected replacePorts(direction: Direction, ports: Port[]): void {
    for (const port of this.ports[direction].toReversed()) this.removePort(port);
    for (const port of ports) this.addPort(port);
  }

  #publishLatency(): void {
    const nodes = [...(this.partners ?? [this])];
    for (const direction of ['input', 'output'] as const) {
      const beyond = nodes
        .flatMap(({ ports }) => ports[opposite(direction)])
        .filter((port) => port.props['port.monitor'] !== 'true');
      const latency = combineLatencies(
        beyond.map((port) => port.peerLatency),
        this.#processLatency,
      );
      for (const port of this.ports[direction]) {
        if (port.setOwnLatency(latency)) this.emit('portChanged', port);
      }
    }
  }

  #publish({ loop, id, driver }: LoopLease, transport: Transport): void {
    const { clock, position } = this.#io;
    const { activation, wake, daemon, scheme } = transport;
    if (!this.started) loop.stop(id);
    loop.publish(id, {
      activation,
      wake,
      position: position && { mapping: position, offset: 0 },
      driver: driver &&
        clock && { scheme, daemon, clock: { mapping: clock, offset: 0 }, period: this.period },
      targets: this.#targets,
      inputs: this.ports.input.map((port) => port.snapshot()),
      outputs: this.ports.output.map((port) => port.snapshot()),
      ...this.prepareSnapshot?.(),
    });
    if (this.started) loop.start(id);
    else if (driver) loop.nudge(id);
  }
}
