import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FilterNetwork } from '@pipewire-ts/native-core';
import { Rack } from '@pipewire-ts/native-core/internal';
import type { PropDeclarations, PropValue } from '@pipewire-ts/spa-node';
import { unpackError } from '@pipewire-ts/spa-node/internal';
import { decodeParam, PipeWireError, type Param, type Pod } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { AdapterOptions } from '../audio/audio-adapter.js';
import type { LoopWorker } from '../plugin/load.js';
import type { GroupAdapter } from './group-adapter.js';
import { takeTroubles, watchForHang } from './rack-watch.js';
import { ShownControls } from './shown-controls.js';
import { onDataThread, StreamGroup, type GroupSetup } from './stream-group.js';

const FADE_CHECK_MS = 10;
const WORKER_END_MS = 2500;

export interface SharedNetworkEvents {
  problem: [error: Error];
  failed: [error: Error];
  message: [data: unknown];
  controls: [request: Record<string, unknown>];
  rateChange: [rate: number];
}

/** Keeps a network of filters in step with the streams that share it. */
export class SharedNetwork extends EventEmitter<SharedNetworkEvents> {
  /** The rate that the network should have. */
  rate: number;
  /** Made for the channels of the first network. */
  #parts?: { rack: Rack; group: StreamGroup };
  #lease = onDataThread;
  #worker?: LoopWorker;
  #hangWatch?: NodeJS.Timeout;
  readonly #shown = new ShownControls();
  readonly #showing = new Set<GroupAdapter>();
  #latency: Param<'ProcessLatency'> = { quantum: 0, rate: 0, ns: 0n };
  /** Latency is passed on only among the streams of one of these sets. */
  readonly #filtered = new Set<GroupAdapter>();
  readonly #bypassing = new Set<GroupAdapter>();
  #running = false;
  #closed = false;

  constructor(private readonly setup: GroupSetup) {
    super();
    this.rate = setup.rate ?? setup.graph.rate;
  }

  get group(): StreamGroup {
    return this.#started.group;
  }

  get rack(): Rack {
    return this.#started.rack;
  }

  add(
    options: AdapterOptions,
    slots: readonly number[],
    role: Record<'showsControls' | 'bypasses', boolean>,
  ): GroupAdapter {
    const shown = role.showsControls ? this.#shown : new ShownControls();
    const member = this.group.add(options, slots, {
      get infos() {
        return shown.infos;
      },
      get values() {
        return shown.values;
      },
      setParam: (id, param) => this.#onParam(id, param),
    });
    if (role.showsControls) this.#showing.add(member);
    const path = role.bypasses ? this.#bypassing : this.#filtered;
    member.partners = path.add(member);
    member.once('closed', () => {
      this.#showing.delete(member);
      path.delete(member);
      for (const other of path) other.relayLatency();
    });
    this.#publishLatency(member);
    member.on('committing', this.#followState).once('closed', this.#followState);
    member.on('committed', () => this.#followRate(member));
    member.on('update', () => {
      if (!this.#closed) for (const error of takeTroubles(this.rack)) this.emit('problem', error);
    });
    return member;
  }

  /** Resolves once no earlier network can be heard. */
  async setNetwork(network: FilterNetwork, fadeSeconds: number): Promise<void> {
    if (!this.#parts) {
      const rack = new Rack(network.inputs, network.outputs);
      this.#parts = { rack, group: new StreamGroup(this.setup, { rack, lease: this.#lease }) };
    }
    this.rack.insert(network, Math.round(fadeSeconds * this.rate));
    for (; !this.#closed; await sleep(FADE_CHECK_MS)) {
      if (!this.#running) this.rack.rest();
      if (this.rack.collect()) return;
    }
  }

  showControls(declared: PropDeclarations, values: Record<string, PropValue>): void {
    const redeclared = this.#shown.update(declared, values);
    for (const member of this.#showing) {
      if (redeclared) member.publishControls();
      else member.setProps({});
    }
  }

  /** The graph counts frames at its own rate, which a network with a fixed rate need not have. */
  setLatency(frames: number): void {
    const fixed = this.setup.rate;
    const ns = BigInt(fixed ? Math.round((frames / fixed) * 1e9) : 0);
    this.#useLatency({ rate: fixed ? 0 : Math.floor(frames), ns });
  }

  /** Has a plugin's worker run the network from now on. Closing ends that worker too. */
  async moveTo(worker: LoopWorker): Promise<void> {
    this.#worker = worker;
    this.#watchWorker();
    worker.on('failed', (error) => this.emit('failed', error));
    worker.on('report', (report) => {
      if (report.type === 'message') this.emit('message', report.data);
      if (report.type === 'error') this.emit('problem', unpackError(report));
    });
    this.#lease = (processor, attend) => worker.loop.share(processor, attend);
    await this.#parts?.group.moveTo(this.#lease);
  }

  /** Returns false if there is no worker. */
  postMessage(data: unknown): boolean {
    return this.#worker?.tell({ type: 'message', data }) ?? false;
  }

  /** Close the group's streams first. */
  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#hangWatch);
    // A thread that hangs in a native filter never ends.
    if (this.#worker)
      await Promise.race([this.#worker.close(), sleep(WORKER_END_MS, undefined, { ref: false })]);
    this.#parts?.group.release();
    this.#parts?.rack.close();
  }

  get #started(): { rack: Rack; group: StreamGroup } {
    if (this.#parts) return this.#parts;
    throw new PipeWireError('ERR_INVALID_ARGUMENT', 'Call setNetwork before opening a stream.');
  }

  get #members(): Iterable<GroupAdapter> {
    return this.#parts?.group.members ?? [];
  }

  #onParam(id: number, param: Pod): void {
    if (id === PARAM_IDS.ProcessLatency) this.#useLatency(decodeParam('ProcessLatency', param));
    const request = id === PARAM_IDS.Props && decodeParam('Props', param).params;
    if (request) this.emit('controls', request);
  }

  #useLatency({ quantum = 0, rate = 0, ns = 0n }: Param<'ProcessLatency'>): void {
    this.#latency = { quantum, rate, ns };
    for (const member of this.#members) this.#publishLatency(member);
  }

  #publishLatency(member: GroupAdapter): void {
    if (this.#bypassing.has(member)) return member.relayLatency();
    member.params.set('ProcessLatency', this.#latency);
    member.emit('params');
    member.setProcessLatency({ ...this.#latency, ns: Number(this.#latency.ns) });
  }

  /** The tail of what was played before a pause must not come out after it. */
  readonly #followState = (): void => {
    const running = [...this.#members].some((member) => member.started);
    if (running && !this.#running) this.rack.rest();
    this.#running = running;
    this.#watchWorker();
  };

  /** Only foreign code can hang, and that runs on a worker. */
  #watchWorker(): void {
    if (!this.#worker) return;
    this.#worker.running = this.#running;
    if (this.#running && !this.#closed)
      this.#hangWatch ??= watchForHang(this.rack, (error) => this.emit('failed', error));
    else this.#hangWatch = void clearInterval(this.#hangWatch);
  }

  #followRate({ clock: { rate }, started }: GroupAdapter): void {
    if (this.setup.rate || !started || rate === 0 || rate === this.rate) return;
    this.emit('rateChange', (this.rate = rate));
  }
}
