import {
  CLOCK_FIELDS,
  closeFd,
  createTimerFd,
  setTimerFd,
  watchFd,
  type FdEvents,
} from '@pipewire-ts/native-core/internal';
import { encodeParam, PipeWireError, type Direction, type Param } from '@pipewire-ts/spa-pod';
import { checkDeclarations, portDetails, refuse, type PortDetails } from '../plugin/define-node.js';
import type { AddedPort, NodeHost, OwnParamName, PluginArgs } from '../plugin/node-types.js';
import type { PortDeclaration, VideoPortDeclaration } from '../plugin/port-types.js';
import { allows, checkProps, type PropDeclarations, type PropValue } from '../plugin/prop-types.js';
import type { DmaBufSupport } from '../video/dma-buf-support.js';
import type { VideoFormatChoice } from '../video/video-format.js';
import { packError, type Report } from '../worker/messages.js';
import type { CycleFacts } from './clock.js';
import { PortNegotiation } from './port-negotiation.js';
import { negotiationOf, type PortTable, type RuntimePort } from './port-table.js';
import type { VideoView } from './video-views.js';

const OWN_PARAMS = [
  'Tag',
  'ProcessLatency',
  'EnumProfile',
  'Profile',
  'EnumRoute',
  'Route',
  'Capability',
];
// `performance` is read first, because its first use takes a while and would skew the difference.
const MONOTONIC_ORIGIN = -performance.now() / 1000 + Number(process.hrtime.bigint()) / 1e9;

/** What a host needs of its runtime. */
export interface HostBackend {
  readonly name: string;
  readonly ports: PortTable;
  readonly facts: CycleFacts;
  /** Whether ports of this kind can still be added and removed. */
  allowsChange(kind: string): boolean;
  dataOf(port: RuntimePort): unknown;
  startCycle(): boolean;
  report(report: Report): void;
}

/** What a plugin's `create` is given. */
export class Host implements NodeHost {
  readonly props: Record<string, PropValue> = {};
  readonly #backend: HostBackend;
  readonly #open = new Set<{ close(): void }>();
  #declared: PropDeclarations = {};

  constructor(
    readonly args: PluginArgs,
    backend: HostBackend,
  ) {
    this.#backend = backend;
  }

  addPort(direction: Direction, name: string, declaration: PortDeclaration): AddedPort<never> {
    const backend = this.#backend;
    const { dmaBuf, ...details } = portDetails(name, declaration) as PortDetails &
      Pick<VideoPortDeclaration, 'dmaBuf'>;
    if (!backend.allowsChange(details.kind))
      refuse(`cannot gain the ${details.kind} port '${name}' after create`);
    const port = backend.ports.add(direction, name, structuredClone(details));
    if (dmaBuf) this.#negotiate(port, dmaBuf);
    this.#announce(port);
    return {
      name,
      get data() {
        return backend.dataOf(port) as never;
      },
      remove: () => this.#remove(port),
    };
  }

  removePort(name: string): void {
    for (const port of this.#named(name)) this.#remove(port);
  }

  setFormats(name: string, formats: readonly VideoFormatChoice[]): void {
    for (const port of this.#named(name)) {
      if (port.details.kind !== 'video')
        refuse(`can set the formats of video ports only, not of '${name}'`);
      port.details = portDetails(name, { ...port.details, formats });
      this.#announce(port);
    }
  }

  addProps(declared: PropDeclarations): void {
    checkDeclarations({ ...this.#declared, ...declared });
    this.#declared = { ...this.#declared, ...declared };
    const values = Object.entries(declared).map(
      ([name, prop]) =>
        [name, allows(prop, this.props[name]) ? this.props[name] : prop.default] as const,
    );
    this.#takeProps(Object.fromEntries(values), declared);
  }

  setProps(changes: Partial<Record<string, PropValue>>): void {
    checkProps(this.#backend.name, this.#declared, changes);
    this.#takeProps(changes as Record<string, PropValue>);
  }

  setNodeProps(props: Record<string, string | number | boolean>): void {
    const texts = Object.entries(props).flatMap(([key, value]) =>
      value === undefined ? [] : [[key, String(value)] as const],
    );
    this.#backend.report({ type: 'nodeProps', props: Object.fromEntries(texts) });
  }

  setParam<Name extends OwnParamName>(name: Name, values: readonly Param<Name>[]): void {
    if (!OWN_PARAMS.includes(name))
      refuse(`can have the params ${OWN_PARAMS.join(', ')} of its own, not ${name}`);
    for (const value of values) encodeParam(name, value);
    this.#backend.report({ type: 'param', name, values });
  }

  setLatency({ cycles = 0, frames = 0, seconds = 0 }): void {
    if (
      ![cycles, frames, seconds].every(
        (part) => typeof part === 'number' && part >= 0 && part < 2 ** 31,
      )
    )
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        'The parts of a latency must be numbers of 0 or more.',
      );
    this.#backend.report({
      type: 'latency',
      latency: { quantum: cycles, rate: Math.round(frames), ns: seconds * 1e9 },
    });
  }

  startCycle(): boolean {
    return this.#backend.startCycle();
  }

  setSpeed(speed: number): void {
    if (!(speed >= 0.5 && speed <= 2))
      throw new PipeWireError('ERR_INVALID_ARGUMENT', `A speed is 0.5 to 2, not ${speed}.`);
    this.#backend.facts.fields[CLOCK_FIELDS.speed] = speed;
  }

  setGains(gains: readonly number[]): void {
    if (!Array.isArray(gains) || gains.length === 0 || !gains.every(Number.isFinite))
      throw new PipeWireError('ERR_INVALID_ARGUMENT', 'Gains must be a number for each channel.');
    this.#backend.report({ type: 'gains', gains });
  }

  watchFd(fd: number, events: FdEvents, callback: () => void): { close(): void } {
    const watch = watchFd(fd, events, () => {
      try {
        callback();
      } catch (error) {
        // The fd is still ready, so the callback would throw again at once.
        handle.close();
        this.fail(error as Error);
      }
    });
    const handle = { close: (): void => void (this.#open.delete(handle) && watch.close()) };
    this.#open.add(handle);
    return handle;
  }

  createTimer(callback: () => void): { setAt(time: number): void; stop(): void; close(): void } {
    const fd = createTimerFd();
    const due = new Float64Array(new ArrayBuffer(8));
    const set = (): void => void (this.#open.has(timer) && setTimerFd(fd, due));
    const watch = this.watchFd(fd, { readable: true }, () => {
      timer.stop();
      callback();
    });
    const timer = {
      setAt(time: number): void {
        // A time of 0 would stop the timer.
        due[0] = Math.max(time, 1e-6);
        set();
      },
      stop(): void {
        due[0] = 0;
        set();
      },
      close: (): void => {
        watch.close();
        if (this.#open.delete(timer)) closeFd(fd);
      },
    };
    this.#open.add(timer);
    return timer;
  }

  now(): number {
    return MONOTONIC_ORIGIN + performance.now() / 1000;
  }

  postMessage(data: unknown): void {
    this.#backend.report({ type: 'message', data });
  }

  reportError(error: Error): void {
    this.#backend.report({ type: 'error', ...packError(error) });
  }

  fail(error: Error): void {
    this.#backend.report({ type: 'failed', ...packError(error) });
  }

  /** Closes the watches and timers that the plugin has left open. */
  release(): void {
    for (const handle of this.#open) handle.close();
  }

  #takeProps(values: Record<string, PropValue>, declared: PropDeclarations = {}): void {
    Object.assign(this.props, values);
    this.#backend.report({ type: 'props', declared, values });
  }

  #named(name: string): RuntimePort[] {
    const ports = this.#backend.ports.list.filter((port) => port.name === name);
    if (ports.length > 0) return ports;
    throw new PipeWireError('ERR_NOT_FOUND', `${this.#backend.name} has no port '${name}'.`);
  }

  #negotiate(port: RuntimePort, support: DmaBufSupport): void {
    const negotiation = new PortNegotiation(support, port, {
      changed: () => this.#announce(port),
      failed: (error) => this.fail(error),
    });
    (port.view as VideoView).negotiation = negotiation;
    // A stream stays inactive until it knows its peer's capability. A plugin cannot, as its other
    // ports have to run, so it starts with no peers.
    negotiation.session.setPeers([]);
  }

  #announce(port: RuntimePort): void {
    const { slot, direction, name, details } = port;
    const negotiated = negotiationOf(port)?.describe();
    this.#backend.report({ type: 'port', port: { slot, direction, name, details, negotiated } });
  }

  #remove(port: RuntimePort): void {
    const backend = this.#backend;
    if (!backend.ports.list.includes(port)) return;
    if (!backend.allowsChange(port.details.kind))
      refuse(`cannot lose the port '${port.name}' after create`);
    backend.ports.remove(port);
    backend.report({ type: 'portRemoved', slot: port.slot });
  }
}
