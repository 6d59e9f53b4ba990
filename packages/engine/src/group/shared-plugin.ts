import { EventEmitter } from 'node:events';
import type { PropValue } from '@pipewire-ts/spa-node';
import {
  propInfos,
  propsParam,
  unpackError,
  type Command,
  type NodeState,
  type PluginState,
  type Report,
} from '@pipewire-ts/spa-node/internal';
import type { Param } from '@pipewire-ts/spa-pod';
import type { AdapterOptions } from '../audio/audio-adapter.js';
import type { LoopWorker } from '../plugin/load.js';
import { changeProps, passParam } from '../plugin/plugin-controls.js';
import type { GroupAdapter } from './group-adapter.js';
import { StreamGroup, type GroupSetup } from './stream-group.js';

export interface SharedPluginEvents {
  /** The plugin has reported a problem, and goes on. */
  problem: [error: Error];
  /** The plugin cannot go on. */
  failed: [error: Error];
  message: [data: unknown];
  portRemoved: [slot: number];
}

/** The states of a group, of which the first that any of its streams is in counts. */
const STATES: NodeState[] = ['running', 'paused'];

/** Keeps a plugin's worker in step with the streams that share its `process`. */
export class SharedPlugin extends EventEmitter<SharedPluginEvents> {
  readonly group: StreamGroup;
  #toldState: NodeState = 'suspended';

  constructor(
    private readonly worker: LoopWorker,
    setup: GroupSetup,
  ) {
    super();
    this.group = new StreamGroup(setup, {
      lease: (processor, onAttention) => worker.loop.share(processor, onAttention),
      controls: {
        get infos() {
          return propInfos(worker.state);
        },
        get values() {
          return propsParam(worker.state);
        },
        setParam: (id, param) => passParam(worker, id, param, (changes) => this.setProps(changes)),
      },
    });
    worker.on('failed', (error) => this.emit('failed', error));
    worker.on('report', (report) => this.#follow(report));
  }

  get state(): PluginState {
    return this.worker.state;
  }

  add(options: AdapterOptions, slots: readonly number[]): GroupAdapter {
    const member = this.group.add(options, slots);
    for (const [name, values] of this.state.params)
      member.params.set(name, ...(values as Param<typeof name>[]));
    member.setProcessLatency(this.state.latency);
    // The worker has to know that it runs before the first cycle can come.
    member.on('committing', this.#tellState).once('closed', this.#tellState);
    return member;
  }

  tell(command: Command): void {
    this.worker.tell(command);
  }

  /** Resolves once `state` shows what the plugin has done for all earlier commands. */
  async caughtUp(): Promise<void> {
    await this.worker.ask({ type: 'ping' });
  }

  setProps(changes: Record<string, PropValue>): void {
    changeProps(this.worker, changes);
    this.#publishControls();
  }

  /** Close the group's streams first, as their loop ends with the worker. */
  close(): Promise<void> {
    return this.worker.close();
  }

  #publishControls(): void {
    for (const member of this.group.members) member.publishControls();
  }

  #follow(report: Report): void {
    const { members } = this.group;
    switch (report.type) {
      case 'portRemoved':
        return void this.emit('portRemoved', report.slot);
      case 'props':
        return this.#publishControls();
      case 'param':
        for (const member of members) {
          member.params.set(report.name, ...report.values);
          member.emit('params');
        }
        return;
      case 'latency':
        return members.forEach((member) => member.setProcessLatency(report.latency));
      case 'message':
        return void this.emit('message', report.data);
      case 'error':
        return void this.emit('problem', unpackError(report));
    }
  }

  readonly #tellState = (): void => {
    const members = [...this.group.members];
    const leader = STATES.flatMap((state) => members.filter((member) => member.state === state))[0];
    const state = leader?.state ?? 'suspended';
    if (state === this.#toldState) return;
    this.#toldState = state;
    this.worker.running = state === 'running';
    const clock = leader && {
      rate: leader.clock.rate,
      quantum: leader.clock.quantum,
      driving: false,
    };
    this.tell({ type: 'state', state, clock });
  };
}
