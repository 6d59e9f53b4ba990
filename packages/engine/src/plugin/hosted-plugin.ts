import type { Processor } from '@pipewire-ts/native-core/internal';
import type { DriverMode, MidiProtocol, PropValue } from '@pipewire-ts/spa-node';
import {
  allows,
  unpackError,
  type Command,
  type PluginState,
  type Report,
} from '@pipewire-ts/spa-node/internal';
import type { Param, Pod } from '@pipewire-ts/spa-pod';
import type { DriveBy } from '../graph/loop-lease.js';
import type { RealtimeNode } from '../graph/realtime-node.js';
import { LoopWorker } from './load.js';
import { changeProps, passParam } from './plugin-controls.js';

/** A node that runs a plugin. */
export interface PluginCarrier extends RealtimeNode {
  readonly plugin: HostedPlugin;
  /** Makes the processor for a worker that is new to the node, or throws if that does not fit. */
  prepareFor(state: PluginState): Processor;
  /**
   * Makes the node's ports match the plugin's. A `fresh` worker knows nothing of their links yet.
   */
  syncPorts(fresh: boolean): void;
  publishProps(): void;
  attend(): void;
}

/** Keeps a node and its plugin's worker in step, even when a reload replaces the worker. */
export class HostedPlugin {
  onError?: (error: Error) => void;
  onMessage?: (data: unknown) => void;
  #worker: LoopWorker;
  #loading?: LoopWorker;
  #reloads: Promise<unknown> = Promise.resolve();
  #midiWire?: MidiProtocol;
  #toldState = 'suspended';
  #closed = false;

  constructor(
    private readonly node: PluginCarrier,
    worker: LoopWorker,
    private readonly driver: DriverMode | undefined,
  ) {
    this.#worker = worker;
  }

  get state(): PluginState {
    return this.#worker.state;
  }

  /** The node's constructor calls this last. */
  start(): void {
    // A driver starts cycles as soon as it is told to run, so the worker is told after the commit.
    this.node.on('committing', () => {
      this.#worker.running = this.node.started;
      if (!this.node.started) this.#tellState();
    });
    this.node.on('committed', () => this.#tellState());
    this.#adopt(this.#worker, this.node.prepareFor(this.state));
  }

  tell(command: Command): boolean {
    return this.#worker.tell(command);
  }

  /**
   * Sends a command and awaits its result. A failure is also emitted as the owner's `error` event.
   */
  ask<Result = void>(command: Command): Promise<Result> {
    const answer = this.#worker.ask<Result>(command);
    answer.catch((error: Error) => this.#closed || this.onError?.(error));
    return answer;
  }

  /**
   * Sets the protocol that MIDI outputs send to peers. With undefined, each sends its declared
   * protocol.
   */
  setMidiWire(protocol: MidiProtocol | undefined): void {
    this.tell({ type: 'midiWire', protocol: (this.#midiWire = protocol) });
  }

  /** Changes all the given props or, if a value is wrong, none. */
  setProps(changes: Record<string, PropValue>): void {
    changeProps(this.#worker, changes);
    this.node.publishProps();
  }

  /** Takes a param that a peer has set: Props, or a param that the plugin has published. */
  setParam(id: number, param: Pod): void {
    passParam(this.#worker, id, param, (changes) => this.setProps(changes));
  }

  /**
   * Loads the plugin again and swaps it in, keeping the props that still fit. A failure changes
   * nothing.
   */
  reload(limit: (loaded: Promise<void>) => Promise<void>): Promise<void> {
    const reloaded = this.#reloads.then(async () => {
      if (this.#closed) return;
      const old = this.#worker;
      // A shared worker would give the old code, as a thread imports each module only once.
      const options = { ...old.options, worker: undefined };
      const worker = (this.#loading = new LoopWorker(old.module, options));
      let processor: Processor;
      try {
        await limit(worker.loaded);
        processor = this.node.prepareFor(worker.state);
      } catch (error) {
        await worker.close();
        throw error;
      }
      if (this.#closed) return;
      old.removeAllListeners().running = false;
      // The old plugin has to let go of its device before the new plugin starts.
      const closing = old.close();
      if (this.driver ?? old.state.driver) await closing;
      if (this.#closed) return;
      this.#adopt(worker, processor, old.state);
      worker.release();
      await closing;
    });
    this.#reloads = reloaded.catch(() => {});
    return reloaded;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([this.#worker.close(), this.#loading?.close(), this.#reloads]);
  }

  #adopt(worker: LoopWorker, processor: Processor, before?: PluginState): void {
    const { node } = this;
    const { declared, driver, params, latency } = worker.state;
    this.#worker = worker;
    this.#toldState = 'suspended';
    const mode: DriveBy | undefined = this.driver ?? driver;
    node.runOn(worker.loop.lease(processor, mode, () => node.attend()));
    worker.on('failed', (error) => node.emit('failed', error));
    worker.on('report', (report) => {
      try {
        if (!this.#closed) this.#follow(report);
      } catch (error) {
        node.emit('failed', error as Error);
      }
    });
    this.setMidiWire(this.#midiWire);
    // A default that was edited takes effect, unless someone has set the prop.
    const kept = Object.entries(before?.values ?? {}).filter(
      ([name, value]) =>
        value !== before!.declared[name].default &&
        Object.hasOwn(declared, name) &&
        allows(declared[name], value),
    );
    for (const [name, values] of params) node.params.set(name, ...(values as Param<typeof name>[]));
    this.setProps(Object.fromEntries(kept));
    node.syncPorts(true);
    node.setProcessLatency(latency);
    this.#publishNodeProps();
    node.commit();
  }

  #follow(report: Report): void {
    const { node } = this;
    switch (report.type) {
      case 'port':
      case 'portRemoved':
        node.syncPorts(false);
        return node.commit();
      case 'props':
        return node.publishProps();
      case 'gains':
        node.publishProps();
        return node.commit();
      case 'nodeProps':
        return this.#publishNodeProps();
      case 'param':
        node.params.set(report.name, ...report.values);
        return void node.emit('params');
      case 'latency':
        return node.setProcessLatency(report.latency);
      case 'message':
        return this.onMessage?.(report.data);
      case 'error':
        return this.onError?.(unpackError(report));
    }
  }

  #publishNodeProps(): void {
    this.node.props = this.state.nodeProps;
    this.node.emit('props');
  }

  #tellState(): void {
    const { state, driving, clock } = this.node;
    const told = state === 'running' ? `${state} ${driving}` : state;
    if (told === this.#toldState) return;
    this.#toldState = told;
    this.tell({
      type: 'state',
      state,
      clock: { rate: clock.rate, quantum: clock.quantum, driving },
    });
  }
}
