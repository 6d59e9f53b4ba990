import { activationAreas } from '@pipewire-ts/native-core/internal';
import {
  NO_ID,
  NodeInterface,
  type ClientNodeInterface,
  type MethodsOf,
  type Props,
} from '@pipewire-ts/protocol';
import type { Direction, Pod } from '@pipewire-ts/spa-pod';
import { IO_TYPES, NODE_COMMANDS, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { Client } from '../core/client.js';
import { Global } from '../core/global.js';
import { areNews, mergeProps } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';
import { OWNED_KEYS, shownOf, sponsorOf } from '../core/sponsor.js';
import { Activation } from '../graph/activation.js';
import type { ScheduledNode } from '../graph/members.js';
import type { Settings } from '../graph/settings.js';
import { Turn } from '../graph/turn.js';
import { wishesOf, type Wishes } from '../graph/wishes.js';
import type { Link } from './link.js';
import { ParamStore, type ParamInfo } from './param-store.js';
import { Port } from './port.js';

type Kind = typeof NodeInterface;
type Requests = MethodsOf<typeof ClientNodeInterface>;

const STATES = { error: NO_ID, creating: 0, suspended: 1, idle: 2, running: 3 };
const UPDATE = { params: 1, info: 2 };
const IMPLEMENTER_CHANGE = { flags: 1, props: 2, params: 4 };
const CHANGE = { ports: 3, state: 4, props: 8, params: 16, all: 31 };
const NEEDS_CONFIGURING = 0x20;
const [COMMAND_TYPE, REQUEST_PROCESS_EVENT] = [0x30002, 3];
const MAX_PORTS = 1024;
/** The fds of a node: its record and two eventfds, plus those of a gate or of a plugin in this process. */
const FDS = { plain: 3, gated: 14, hosted: 10 };

const commandOf = (id: number): { command: Pod } => ({
  command: { type: 'Object', objectType: COMMAND_TYPE, id, properties: [] },
});

/** A node. Every node runs in a client, and the server's own nodes in a client within its process. */
export class Node extends Global<Kind> implements ScheduledNode {
  declare readonly owner: Client;
  readonly trusted: boolean;
  readonly params: ParamStore = new ParamStore(this);
  readonly ports: Record<Direction, Map<number, Port>> = { input: new Map(), output: new Map() };
  readonly activation: Activation;
  readonly turn: Turn;
  /** Whether the node's client lets the node be linked and run. */
  active = false;
  state: keyof typeof STATES = 'creating';
  error?: string;
  /** Set while the client may be replacing the node's ports. It resolves when the client has finished. */
  newPorts?: Promise<void>;
  #flags = 0;
  #maxPorts = { maxInputPorts: 0, maxOutputPorts: 0 };
  #wishes?: Wishes;

  constructor(
    readonly implementer: Resource<typeof ClientNodeInterface>,
    props: Props,
    readonly settings: Settings,
  ) {
    const { client } = implementer;
    const { account, trusted } = sponsorOf(client, props);
    const fds = client.internal ? FDS.hosted : trusted ? FDS.plain : FDS.gated;
    const shown = { ...shownOf(client, props), ...client.ownership };
    super(client.context, NodeInterface, shown, { owner: client, account, fds });
    this.trusted = trusted;
    implementer.whenDestroyed(() => this.destroy());
    this.activation = new Activation(this.id, settings.video);
    this.turn = new Turn(this);
    implementer.implements = this;
    implementer.answer({
      getNode: ({ version, newId }) => this.bind(client.open(newId, NodeInterface, version)),
      update: (args) => this.#update(args),
      portUpdate: (args) => this.#updatePort(args),
      setActive: ({ active }) => {
        this.active = active;
        // This cannot wait for the scheduler's pass, by which the node may be active again. A client
        // that has left the cycle rejoins only on a new Start.
        if (!active) this.turn.stop();
        this.context.changed();
      },
      event: ({ event }) => {
        const { driver } = this.turn;
        if (event.type !== 'Object' || event.id !== REQUEST_PROCESS_EVENT) return;
        driver?.implementer.report(() => driver.command(NODE_COMMANDS.RequestProcess), 'process');
      },
      portBuffers: ({ direction, portId, buffers }) =>
        this.#portsOf(direction).get(portId)?.pool?.adoptBlocks(buffers),
    });
  }

  get links(): Link[] {
    return this.allPorts.flatMap((port) => [...port.links.keys()]);
  }

  get allPorts(): Port[] {
    return [...this.ports.input.values(), ...this.ports.output.values()];
  }

  get mediaClass(): string {
    return this.props['media.class'] ?? '';
  }

  /** This stays the same object until the client changes the node's properties. */
  get wishes(): Wishes {
    return (this.#wishes ??= wishesOf(
      this.props,
      this.trusted ? undefined : `${this.owner.serial}`,
    ));
  }

  get isBare(): boolean {
    return this.ports.input.size + this.ports.output.size === 0 && !this.mediaClass;
  }

  get needsGate(): boolean {
    return !this.trusted && !this.owner.internal;
  }

  get ready(): boolean {
    return (
      this.registered &&
      !this.destroyed &&
      this.active &&
      this.state !== 'error' &&
      !(this.#flags & NEEDS_CONFIGURING)
    );
  }

  /** Waits for the client to describe the node, gives the client its record, and shows the node to others. */
  async introduce(): Promise<void> {
    const { implementer, owner, activation } = this;
    await implementer.roundtrip();
    if (this.destroyed) return;
    // A JACK client reads its rate as soon as it has the record.
    activation.setTiming(this.settings.timingFor([this.wishes]), true);
    const memId = owner.files.share(activation.memory);
    owner.tellBound(implementer.id, this);
    implementer.send('transport', {
      readFd: activation.wakeFd,
      writeFd: activation.doneFd,
      memId,
      ...activationAreas().whole,
    });
    implementer.send('setIo', { id: IO_TYPES.Clock, memId, ...activationAreas().clock });
    this.turn.follow(this);
    this.state = 'suspended';
    this.register();
    for (const port of this.allPorts) port.register();
  }

  /** Resolves once the node's client has taken the param, and fails if the client refuses. @throws `EBUSY`. */
  setParam(id: number, param: Pod, flags = 0): Promise<void> {
    if (id !== PARAM_IDS.PortConfig)
      return this.implementer.forward('setParam', { id, flags, param });
    // Ports cannot change under a running node.
    this.suspend();
    const taken = this.implementer.forward('setParam', { id, flags, param });
    const over = (): void => void (this.newPorts === newPorts && (this.newPorts = undefined));
    const newPorts: Promise<void> = (this.newPorts = taken.then(over, over));
    return taken;
  }

  command(id: number): void {
    this.implementer.send('command', commandOf(id));
  }

  requestStart(): Promise<void> {
    return this.implementer.request('command', commandOf(NODE_COMMANDS.Start));
  }

  /** Stops the node, and lets it release its device. Its links then negotiate again. */
  suspend(): void {
    this.turn.stop();
    if (this.state === 'suspended' || this.state === 'creating') return;
    this.command(NODE_COMMANDS.Suspend);
    for (const port of this.allPorts) port.reset();
    this.setState('suspended');
  }

  setState(state: Node['state'], error?: string): void {
    if (state === 'idle') for (const port of this.ports.output.values()) port.dropUnusedFormat();
    if (state === this.state) return;
    this.state = state;
    this.error = error;
    this.#describe(CHANGE.state);
    this.context.changed(this);
  }

  fail(reason: Refusal): void {
    this.owner.refuseAll(this, reason);
    this.destroy();
  }

  showDriver(driver: ScheduledNode): void {
    const value = driver === this ? undefined : `${driver.id}`;
    if (this.props['node.driver-id'] === value) return;
    this.putProp('node.driver-id', value);
    this.#describe(CHANGE.props);
  }

  protected serve(resource: Resource<Kind>): void {
    resource.answer({
      ...this.params.methodsFor(resource),
      setParam: ({ id, flags, param }) => this.setParam(id, param, flags),
      sendCommand: ({ command }) => {
        if (command.type !== 'Object') throw new Refusal('EINVAL', 'a command is an object');
        // The scheduler alone starts and pauses nodes.
        if (command.id === NODE_COMMANDS.Suspend) this.suspend();
        else if (![NODE_COMMANDS.Start, NODE_COMMANDS.Pause].includes(command.id))
          // As on a stock daemon, the caller does not learn whether the node knows the command.
          return this.implementer.forward('command', { command }).catch(() => {});
        return this.implementer.roundtrip();
      },
    });
    this.#describe(CHANGE.all, [resource]);
  }

  protected override dismantle(): void {
    // The constructor may have failed for want of fds.
    (this.turn as Turn | undefined)?.leave();
    for (const port of this.allPorts) port.destroy();
    // WirePlumber 0.4 crashes when its timer suspends an idle node that has gone.
    if (this.state !== 'suspended') {
      this.state = 'suspended';
      for (const resource of this.resources)
        this.#sendInfo(resource, CHANGE.state, this.params.infos);
    }
    this.implementer.destroy();
    if (!this.activation) return;
    this.owner.files.unshare(this.activation.memory);
    this.activation.close();
  }

  #portsOf(direction: number): Map<number, Port> {
    return this.ports[direction === 0 ? 'input' : 'output'];
  }

  #update({ changeMask, params, info }: Requests['update']): void {
    if (changeMask & UPDATE.params) this.params.replaceAll(params);
    if (!(changeMask & UPDATE.info) || !info) return;
    const { maxInputPorts, maxOutputPorts } = info;
    this.#maxPorts = { maxInputPorts, maxOutputPorts };
    if (info.changeMask & IMPLEMENTER_CHANGE.flags) this.#flags = info.flags;
    const hasProps = info.changeMask & IMPLEMENTER_CHANGE.props && areNews(this.props, info.props);
    if (hasProps) {
      this.props = mergeProps(this.props, shownOf(this.owner, info.props), OWNED_KEYS);
      this.#wishes = undefined;
    }
    const changed =
      info.changeMask & IMPLEMENTER_CHANGE.params ? this.params.changedIn(info.params) : [];
    if (changed.length > 0) this.params.infos = info.params;
    this.#describe((hasProps ? CHANGE.props : 0) | (changed.length > 0 ? CHANGE.params : 0));
    this.params.publish(changed);
    this.context.changed(this);
  }

  #updatePort(update: Requests['portUpdate']): void {
    const { direction, portId, changeMask } = update;
    const ports = this.#portsOf(direction);
    const port = ports.get(portId);
    if (port && changeMask !== 0) return port.update(update);
    if (port) {
      port.destroy();
      ports.delete(portId);
    } else if (changeMask & UPDATE.info && update.info) {
      if (portId >= MAX_PORTS)
        throw new Refusal('ENOSPC', `A node has at most ${MAX_PORTS} ports in each direction.`);
      const added = new Port(this, direction === 0 ? 'input' : 'output', portId);
      try {
        added.update(update);
      } catch (error) {
        added.destroy();
        throw error;
      }
      ports.set(portId, added);
      if (this.registered) added.register();
    }
    this.#describe(CHANGE.ports);
    this.context.changed(this);
  }

  #describe(changes: number, resources: Iterable<Resource<Kind>> = this.resources): void {
    if (changes === 0) return;
    for (const resource of resources)
      this.params.describeTo(resource, (params, merged) =>
        this.#sendInfo(resource, merged ? CHANGE.all : changes, params),
      );
  }

  #sendInfo(resource: Resource<Kind>, changeMask: number, params: ParamInfo[]): void {
    resource.send('info', {
      ...{ id: this.id, ...this.#maxPorts, changeMask, params },
      ...{ inputPorts: this.ports.input.size, outputPorts: this.ports.output.size },
      ...{ state: STATES[this.state], error: this.error ?? null },
      props: changeMask & CHANGE.props ? this.props : {},
    });
  }
}
