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
import { isTrue, mergeProps } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Resource } from '../core/resource.js';
import { Activation, ACTIVATION_BYTES, CLOCK } from '../graph/activation.js';
import type { Settings } from '../graph/settings.js';
import { Turn } from '../graph/turn.js';
import { OWNED_KEYS } from './device.js';
import type { Link } from './link.js';
import { ParamStore } from './param-store.js';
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

/** The server's own nodes belong to no application, and drop a stream's defaults by leaving them empty. */
function shownOf({ internal }: Client, props: Props): Props {
  const isShown = ([key, value]: string[]): boolean =>
    value !== '' && !key.startsWith('application.');
  return internal ? Object.fromEntries(Object.entries(props).filter(isShown)) : props;
}

/** A node. All of them run in clients, the server's own in one within its process. */
export class Node extends Global<Kind> {
  declare readonly owner: Client;
  readonly params = new ParamStore();
  readonly ports: Record<Direction, Map<number, Port>> = { input: new Map(), output: new Map() };
  readonly activation: Activation;
  readonly turn: Turn;
  /** Whether its client lets it be linked and run. */
  active = false;
  state: keyof typeof STATES = 'creating';
  error?: string;
  #flags = 0;
  #maxPorts = { maxInputPorts: 0, maxOutputPorts: 0 };
  /** The errors that the client reports before it confirms a request. */
  readonly #refusals = new Set<Refusal[]>();

  constructor(
    readonly implementer: Resource<typeof ClientNodeInterface>,
    props: Props,
  ) {
    const { client } = implementer;
    super(
      client.context,
      NodeInterface,
      { ...mergeProps({}, shownOf(client, props), /^$/), ...client.ownership },
      client,
    );
    implementer.whenDestroyed(() => this.destroy());
    this.activation = new Activation(this.id);
    this.turn = new Turn(this);
    implementer.implements = this;
    implementer.onError = (error) => this.#refusals.forEach((errors) => errors.push(error));
    implementer.answer({
      getNode: ({ version, newId }) => this.bind(client.open(newId, NodeInterface, version)),
      update: (args) => this.#update(args),
      portUpdate: (args) => this.#updatePort(args),
      setActive: ({ active }) => {
        this.active = active;
        // At once: a client that has left the cycle rejoins only on a new Start, however soon it is back.
        if (!active) this.turn.stop();
        this.context.changed();
      },
      event: ({ event }) => {
        if (event.type === 'Object' && event.id === REQUEST_PROCESS_EVENT)
          this.turn.driver?.command(NODE_COMMANDS.RequestProcess);
      },
      portBuffers: ({ direction, portId, buffers }) =>
        this.#portsOf(direction).get(portId)?.pool?.adoptBlocks(buffers),
    });
  }

  get links(): Link[] {
    return this.allPorts.flatMap((port) => [...port.links]);
  }

  get allPorts(): Port[] {
    return [...this.ports.input.values(), ...this.ports.output.values()];
  }

  get mediaClass(): string {
    return this.props['media.class'] ?? '';
  }

  get canDrive(): boolean {
    return isTrue(this.props['node.driver']);
  }

  /** Whether it can take a turn. */
  get ready(): boolean {
    return (
      this.registered &&
      !this.destroyed &&
      this.active &&
      this.state !== 'error' &&
      !(this.#flags & NEEDS_CONFIGURING)
    );
  }

  /** Others see the node once its client has described it. */
  async introduce(settings: Settings): Promise<void> {
    const { implementer, owner, activation } = this;
    await implementer.roundtrip();
    if (this.destroyed) return;
    // A JACK client reads its rate as soon as it has the record.
    activation.setTiming(settings.timingFor([this]), true);
    const memId = owner.share(activation.memory);
    owner.tellBound(implementer.id, this);
    implementer.send('transport', {
      readFd: activation.wakeFd,
      writeFd: activation.doneFd,
      memId,
      offset: 0,
      size: ACTIVATION_BYTES,
    });
    implementer.send('setIo', { id: IO_TYPES.Clock, memId, ...CLOCK });
    this.turn.follow(this);
    this.state = 'suspended';
    this.register();
    for (const port of this.allPorts) port.register();
  }

  /** Resolves once the client has done all that it was asked, and fails if it has refused any of it. */
  async confirmed(): Promise<void> {
    const errors: Refusal[] = [];
    this.#refusals.add(errors);
    await this.implementer.roundtrip();
    this.#refusals.delete(errors);
    if (errors.length > 0) throw errors[0];
  }

  setParam(id: number, param: Pod, flags = 0): Promise<void> {
    // Ports cannot change under a running node.
    if (id === PARAM_IDS.PortConfig) this.suspend();
    this.implementer.send('setParam', { id, flags, param });
    return this.confirmed();
  }

  command(id: number): void {
    this.implementer.send('command', {
      command: { type: 'Object', objectType: COMMAND_TYPE, id, properties: [] },
    });
  }

  /** Stops the node, and lets it release its device. Its links then negotiate again. */
  suspend(): void {
    this.turn.stop();
    if (this.state === 'suspended') return;
    this.command(NODE_COMMANDS.Suspend);
    for (const port of this.allPorts) port.reset();
    this.setState('suspended');
  }

  setState(state: Node['state'], error?: string): void {
    if (state === this.state) return;
    this.state = state;
    this.error = error;
    this.#sendInfo(CHANGE.state);
    this.context.changed();
  }

  /** For a property that the server sets. */
  setProp(key: string, value: string | undefined): void {
    if (this.props[key] === value) return;
    this.props = Object.fromEntries(
      Object.entries({ ...this.props, [key]: value }).filter(
        (entry): entry is [string, string] => entry[1] !== undefined,
      ),
    );
    this.#sendInfo(CHANGE.props);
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
          this.implementer.send('command', { command });
        return this.implementer.roundtrip();
      },
    });
    this.#sendInfo(CHANGE.all, [resource]);
  }

  protected override dismantle(): void {
    // Its construction may have failed for want of fds.
    (this.turn as Turn | undefined)?.leave();
    for (const port of this.allPorts) port.destroy();
    this.implementer.destroy();
    if (!this.activation) return;
    this.owner.unshare(this.activation.memory);
    this.activation.close();
  }

  #portsOf(direction: number): Map<number, Port> {
    return this.ports[direction === 0 ? 'input' : 'output'];
  }

  #update({ changeMask, params, info }: Requests['update']): void {
    if (changeMask & UPDATE.params) this.params.replace(params);
    if (!(changeMask & UPDATE.info) || !info) return;
    const { maxInputPorts, maxOutputPorts } = info;
    this.#maxPorts = { maxInputPorts, maxOutputPorts };
    if (info.changeMask & IMPLEMENTER_CHANGE.flags) this.#flags = info.flags;
    const hasProps = info.changeMask & IMPLEMENTER_CHANGE.props;
    if (hasProps) this.props = mergeProps(this.props, shownOf(this.owner, info.props), OWNED_KEYS);
    const changed =
      info.changeMask & IMPLEMENTER_CHANGE.params ? this.params.changedIn(info.params) : [];
    if (changed.length > 0) this.params.infos = info.params;
    this.#sendInfo((hasProps ? CHANGE.props : 0) | (changed.length > 0 ? CHANGE.params : 0));
    this.params.publish(changed);
    this.context.changed();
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
      ports.set(portId, added);
      added.update(update);
      if (this.registered) added.register();
    }
    this.#sendInfo(CHANGE.ports);
  }

  #sendInfo(changeMask: number, resources: Iterable<Resource<Kind>> = this.resources): void {
    if (changeMask === 0) return;
    for (const resource of resources) {
      resource.send('info', {
        ...{
          id: this.id,
          ...this.#maxPorts,
          changeMask,
          inputPorts: this.ports.input.size,
          outputPorts: this.ports.output.size,
        },
        ...{ state: STATES[this.state], error: this.error ?? null, params: this.params.infos },
        props: changeMask & CHANGE.props ? this.props : {},
      });
    }
  }
}
