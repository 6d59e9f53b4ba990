import { CLOCK_FIELDS as FIELD, CLOCK_WORDS as WORD } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { refuse } from '../plugin/define-node.js';
import type { NodeDefinition, PluginArgs } from '../plugin/node-types.js';
import type { OwnBuffer, PcmInfo } from '../plugin/port-types.js';
import { FrameBuffer } from '../video/frame-buffer.js';
import { closeFiles, duplicator, filesOf } from '../worker/lent-files.js';
import type { Command, NodeState, Report } from '../worker/messages.js';
import { Clock, CycleFacts, Transport } from './clock.js';
import {
  createCycleRunner,
  type Context,
  type CycleRunner,
  type Instance,
} from './cycle-runner.js';
import { Host, type HostBackend } from './host.js';
import { MEMORY_BYTES, negotiationOf, PortTable, type RuntimePort } from './port-table.js';
import { PcmView } from './port-view.js';
import { VideoInputView, VideoView } from './video-views.js';

/** What a runtime needs from the place where it runs: a worker, or an offline node. */
export interface Surroundings {
  report(report: Report): void;
  /** Returns whether the node is driving. */
  startCycle(): boolean;
  /** Takes an error that `process` has thrown. */
  threw(error: unknown): void;
}

/** Runs one instance of a plugin: its cycles, and the commands of its host. */
export class Runtime implements HostBackend {
  readonly name: string;
  readonly memory: Uint8Array;
  readonly facts = new CycleFacts();
  readonly ports: PortTable;
  readonly host: Host;
  /** Set when the ports are a stream's channels, which cannot change. */
  portsAreFixed = false;
  /** Runs the cycle in `facts`, and returns whether the outputs were written. */
  readonly runCycle: () => boolean;
  readonly #context: Context;
  readonly #runner: CycleRunner;
  #instance?: Instance;
  #state: NodeState | 'ended' = 'suspended';
  #driving = false;

  constructor(
    private readonly definition: NodeDefinition,
    args: PluginArgs,
    private readonly surroundings: Surroundings,
    memoryBytes = MEMORY_BYTES,
  ) {
    this.memory = new Uint8Array(new SharedArrayBuffer(memoryBytes));
    this.ports = new PortTable(this.memory, this.facts, {
      drawn: () => this.#catchUp(),
      changed: () => this.#runner.invalidate(),
    });
    this.name = definition.name;
    this.host = new Host(args, this);
    const [clock, transport] = [new Clock(this.facts), new Transport(this.facts)];
    this.#context = {
      inputs: {},
      outputs: {},
      props: this.host.props,
      frames: 0,
      rate: 0,
      clock,
      transport,
    };
    this.#runner = createCycleRunner(
      this.facts.words,
      this.ports,
      this.#context,
      () => this.#admitCycle(),
      (error) => surroundings.threw(error),
    );
    this.runCycle = this.#runner.run;
  }

  async create(): Promise<void> {
    const { definition, host } = this;
    const { name, description, driver, inputs = {}, outputs = {} } = definition;
    for (const [port, declaration] of Object.entries(inputs))
      host.addPort('input', port, declaration);
    for (const [port, declaration] of Object.entries(outputs))
      host.addPort('output', port, declaration);
    host.addProps(definition.props ?? {});
    host.setNodeProps(definition.nodeProps ?? {});
    const instance = await definition.create(host);
    if (typeof instance?.process !== 'function')
      refuse('needs create() to give an object with a process function');
    this.#instance = instance;
    for (const port of this.ports.list) await negotiationOf(port)?.prepared;
    this.report({
      type: 'ready',
      name,
      description,
      driver,
      bringsBuffers: 'allocateBuffers' in instance,
    });
  }

  report(report: Report): void {
    // Stops the watches now, because a failed device's fd would stay ready for ever.
    if (report.type === 'failed') this.#end();
    this.surroundings.report(report);
  }

  allowsChange(kind: string): boolean {
    return !this.portsAreFixed && (kind !== 'pcm' || !this.#instance);
  }

  dataOf({ direction, name }: RuntimePort): unknown {
    return this.ports.dataFor(this.#context.frames)[direction === 'input' ? 'inputs' : 'outputs'][
      name
    ];
  }

  startCycle(): boolean {
    if (this.#runner.inProcess())
      throw new PipeWireError('ERR_INVALID_ARGUMENT', 'process cannot start a cycle.');
    if (this.surroundings.startCycle()) return true;
    // The node has stopped driving. The host's message about that may not get through while the
    // plugin's fd keeps this thread busy, so pause the plugin here.
    if (this.#driving)
      queueMicrotask(() => this.#driving && this.#state === 'running' && this.#enter('paused'));
    return false;
  }

  /**
   * Handles a cycle that comes while the node is stopping: a frame's producer still awaits its
   * release.
   */
  skipCycle(): void {
    this.facts.words[WORD.silent] = 1;
    for (const { view } of this.ports.list) {
      if (!(view instanceof VideoInputView && view.negotiation)) continue;
      this.#attempt(() => view.before());
      this.#attempt(() => view.after());
    }
  }

  /** Returns the command's result, or throws what the plugin has thrown. */
  obey(command: Command): unknown {
    const instance = this.#instance!;
    if (command.type === 'buffers') return this.#useBuffers(command);
    if (command.type === 'destroy') return this.#destroy();
    if (this.#state === 'ended') return undefined;
    switch (command.type) {
      case 'state':
        return this.#changeState(command);
      case 'props':
        Object.assign(this.host.props, command.changes);
        return void instance.propsChanged?.(command.changes);
      case 'param':
        return void instance.paramChanged?.(command.name, command.value);
      case 'format':
        return this.#changeFormat(command);
      case 'allocate':
        return this.#allocate(command);
      case 'peers':
        return negotiationOf(this.ports.at(command.slot))?.session.setPeers(command.capabilities);
      case 'agree':
        return negotiationOf(this.ports.at(command.slot))?.session.agree(command.info);
      case 'allocateDmaBufs': {
        const { slot, info, count, timelines } = command;
        return negotiationOf(this.ports.at(slot))?.allocate(info, count, timelines);
      }
      case 'midiWire':
        return this.ports.setMidiWire(command.protocol);
      case 'message':
        return void instance.message?.(command.data);
      default:
        return undefined;
    }
  }

  #admitCycle(): Instance | undefined {
    // A cycle can overtake the command that announces it.
    if (!this.#runsAsClockSays()) this.#enter('running');
    return this.#state === 'running' ? this.#instance : undefined;
  }

  #runsAsClockSays(): boolean {
    return this.#state === 'running' && this.#driving === this.#context.clock.driving;
  }

  /**
   * Gives `process` a frame that a GPU finished late, since a still screen starts no further cycle.
   */
  #catchUp(): void {
    const onlyWatches = this.ports.list.every(({ view }) => view instanceof VideoInputView);
    if (!onlyWatches || !this.#runsAsClockSays()) return;
    this.facts.words[WORD.frames] = 0;
    this.runCycle();
  }

  #changeState({ state, clock }: Command & { type: 'state' }): void {
    if (state === 'running' && clock) {
      if (this.#state === state && this.#driving === clock.driving) return;
      this.facts.fields[FIELD.time] = this.host.now();
      this.facts.words[WORD.graphRate] = clock.rate;
      this.facts.words[WORD.quantum] = clock.quantum;
      this.facts.words[WORD.driving] = Number(clock.driving);
    }
    this.#enter(state);
  }

  /**
   * Changes the state. Entering `'running'` while running pauses the plugin and starts it again.
   */
  #enter(state: NodeState): void {
    const [before, instance] = [this.#state, this.#instance!];
    if (before === 'ended' || (before === state && state !== 'running')) return;
    this.#state = state;
    this.#runner.invalidate();
    this.#driving = state === 'running' && this.#context.clock.driving;
    this.facts.fields[FIELD.speed] &&= 1;
    if (before === 'running') this.#attempt(() => instance.pause?.());
    if (state === 'suspended') this.#attempt(() => instance.suspend?.());
    try {
      if (state === 'running') instance.start?.(this.#context.clock);
    } catch (error) {
      this.host.fail(error as Error);
    }
  }

  #changeFormat({ slot, format }: Command & { type: 'format' }): void {
    const port = this.ports.at(slot);
    if (!port) return;
    if (port.view instanceof PcmView) port.view.setFormat(format as PcmInfo);
    else port.view.close?.();
    this.ports.invalidate();
    this.#instance!.formatChanged?.(port.name, format);
  }

  #useBuffers({ slot, generation, info, layouts }: Command & { type: 'buffers' }): void {
    const view = this.ports.at(slot)?.view;
    const release = (): void => closeFiles(filesOf(layouts));
    if (!(view instanceof VideoView)) return release();
    view.setBuffers(
      generation,
      info,
      layouts.map((layout) => new FrameBuffer(layout)),
      release,
    );
  }

  #allocate({
    slot,
    info,
    count,
    memory,
  }: Command & { type: 'allocate' }): OwnBuffer[] | undefined {
    const port = this.ports.at(slot);
    const buffers = port && this.#instance!.allocateBuffers?.(port.name, { info, count, memory });
    if (!buffers) return undefined;
    if (
      buffers.length !== count ||
      !buffers.every((buffer) => memory.includes(buffer.memory) && buffer.blocks.length > 0)
    )
      refuse(`needs allocateBuffers() to give ${count} buffers of ${memory.join(' or ')}`);
    const duplicate = duplicator();
    return buffers.map((buffer) => ({
      memory: buffer.memory,
      blocks: buffer.blocks.map(({ fd, size, offset, stride }) =>
        duplicate({ fd, size, offset, stride }),
      ),
    }));
  }

  #end(): void {
    this.#state = 'ended';
    this.#runner.invalidate();
    this.host.release();
  }

  #destroy(): void {
    const instance = this.#instance;
    // There is none if `create` has failed, or has not finished.
    if (instance) this.#enter('suspended');
    // The `release` callback of DMA-BUFs needs the graphics context, which `destroy` ends.
    for (const port of this.ports.list) if (negotiationOf(port)) port.view.close?.();
    this.#attempt(() => instance?.destroy?.());
    this.#end();
    this.#instance = undefined;
    for (const port of this.ports.list) this.ports.remove(port);
  }

  #attempt(call: () => void): void {
    try {
      call();
    } catch (error) {
      this.host.reportError(error as Error);
    }
  }
}
