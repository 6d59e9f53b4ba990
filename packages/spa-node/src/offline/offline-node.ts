import {
  CLOCK_FIELDS,
  CLOCK_WORDS,
  ENCODING_BYTES,
  MAX_CALL_FRAMES,
} from '@pipewire-ts/native-core/internal';
import { PipeWireError, type Direction } from '@pipewire-ts/spa-pod';
import { defineNode } from '../plugin/define-node.js';
import type { NodeDefinition, PluginArgs, PluginTransport } from '../plugin/node-types.js';
import { choosePcm, toPcmOffers } from '../plugin/pcm-formats.js';
import type { PcmInfo, PortDeclarations } from '../plugin/port-types.js';
import { checkProps, type PropDeclarations, type PropValue } from '../plugin/prop-types.js';
import { TRANSPORT_STATES } from '../runtime/clock.js';
import { Runtime } from '../runtime/runtime.js';
import { unpackError, type Report } from '../worker/messages.js';
import { PluginState } from '../worker/plugin-state.js';
import { readEvents, writeEvents, type OfflineMidiEvent } from './offline-midi.js';
import { OfflineVideo, type OfflinePicture } from './offline-video.js';

/** The options of {@link createOfflineNode}. */
export interface OfflineOptions {
  /** What the plugin finds in `host.args`. */
  args?: PluginArgs;
  /** The graph's sample rate in Hz; 48,000 by default. */
  rate?: number;
  /** The frames of one cycle, at most 8,192; 256 by default. */
  quantum?: number;
}

/** A port's data in one run: samples, MIDI events by frame, a picture for each cycle, or PCM bytes. */
export type OfflineData<Port> = {
  audio: Float32Array;
  midi: OfflineMidiEvent[];
  video: (OfflinePicture | undefined)[];
  pcm: Uint8Array;
}[(Port extends { kind: infer Kind } ? Kind : Port) & ('audio' | 'midi' | 'video' | 'pcm')];

/** The data of a run by port name, including ports that the plugin has added with `addPort`. */
export type OfflinePorts<Ports> = { [Name in keyof Ports]: OfflineData<Ports[Name]> } & Record<
  string,
  unknown
>;

/** A plugin that runs on arrays in the calling thread, with no daemon and no addon. */
export class OfflineNode<Inputs = PortDeclarations, Outputs = PortDeclarations> {
  /** Copies of all that the plugin has sent with `host.postMessage`, oldest first. */
  readonly messages: unknown[] = [];
  /** The errors that the plugin has reported, as with `host.reportError`, oldest first. */
  readonly errors: Error[] = [];
  /**
   * The transport that `process` sees, for you to set. `position` advances while `state` is
   * `'running'`.
   */
  readonly transport: { -readonly [Key in keyof PluginTransport]: PluginTransport[Key] } = {
    state: 'stopped',
    position: 0,
    bpm: NaN,
    beat: NaN,
    beatsPerBar: NaN,
  };
  /**
   * The format of the plugin's `'pcm'` port, if it has one. The option `rate` is used if the port
   * allows it.
   */
  pcm?: PcmInfo;
  readonly #state = new PluginState();
  readonly #runtime: Runtime;
  readonly #video: OfflineVideo;
  readonly #rate: number;
  readonly #quantum: number;
  #position = 0;
  #failure?: Error;

  /**
   * Use {@link createOfflineNode} instead.
   * @hidden
   */
  constructor(
    definition: NodeDefinition,
    { args = {}, rate = 48_000, quantum = 256 }: OfflineOptions,
  ) {
    if (
      ![rate, quantum].every((value) => Number.isInteger(value) && value > 0) ||
      quantum > MAX_CALL_FRAMES
    )
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        `Expected a whole rate and a quantum of 1 to ${MAX_CALL_FRAMES}, got ${rate} and ${quantum}.`,
      );
    this.#rate = rate;
    this.#quantum = quantum;
    this.#runtime = new Runtime(defineNode(definition), args, {
      report: (report) => this.#receive(report),
      startCycle: () => false,
      threw(error) {
        throw error;
      },
    });
    this.#video = new OfflineVideo(this.#runtime);
  }

  /** The names of the plugin's current ports. */
  get ports(): Record<Direction, string[]> {
    const names = (direction: Direction): string[] =>
      this.#runtime.ports.list
        .filter((port) => port.direction === direction)
        .map(({ name }) => name);
    return { input: names('input'), output: names('output') };
  }

  /** Gives a copy of the current values of the plugin's props. */
  getProps(): Record<string, PropValue> {
    return { ...this.#state.values };
  }

  /**
   * Changes some props, and calls the plugin's `propsChanged`.
   * @throws `ERR_INVALID_ARGUMENT` for an unknown prop, or a value that the prop does not allow.
   */
  setProps(changes: Record<string, PropValue>): void {
    checkProps(this.#state.name, this.#state.declared, changes);
    Object.assign(this.#state.values, changes);
    this.#runtime.obey({ type: 'props', changes });
  }

  /** Calls the plugin's `message` method. */
  postMessage(data: unknown): void {
    this.#runtime.obey({ type: 'message', data: structuredClone(data) });
  }

  /**
   * Runs as many cycles as `frames` takes, and gives the data of all outputs. The clock goes on
   * from the previous run. An input that is left out, or is too short, is silent.
   * @param frames - By default, the length of the longest input, or else one cycle.
   * @throws What `process` throws, or what the plugin has passed to `host.fail`.
   */
  run(
    inputs: Partial<OfflinePorts<Inputs>> = {},
    frames = this.#lengthOf(inputs),
  ): OfflinePorts<Outputs> {
    const { ports, memory } = this.#runtime;
    const unknown = Object.keys(inputs).find((name) => !this.ports.input.includes(name));
    if (unknown !== undefined || !Number.isInteger(frames) || frames < 0) {
      const problem =
        unknown === undefined
          ? `${frames} is no number of frames`
          : `There is no input '${unknown}'`;
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        `${problem}. The inputs are: ${this.ports.input.join(', ')}.`,
      );
    }
    const frameBytes = this.#pcmFrameBytes;
    const outputs = new Map<string, unknown>();
    const output = <Data>(name: string, create: () => Data): Data =>
      (outputs.get(name) ?? outputs.set(name, create()).get(name)) as Data;

    for (let start = 0, cycle = 0; start < frames; start += this.#quantum, cycle++) {
      const length = Math.min(this.#quantum, frames - start);
      for (const port of ports.list) {
        const { name, direction, details } = port;
        const given: unknown = direction === 'input' ? inputs[name] : undefined;
        const slot = ports.slotOf(port);
        if (details.kind === 'audio') {
          const plane = new Float32Array(slot.buffer, slot.byteOffset, length).fill(0);
          if (given) plane.set((given as Float32Array).slice(start, start + length));
        } else if (details.kind === 'pcm') {
          memory.fill(0, 0, length * frameBytes);
          if (given)
            memory.set(
              (given as Uint8Array).subarray(start * frameBytes, (start + length) * frameBytes),
            );
        } else if (details.kind === 'video') {
          this.#video.prepare(port, (given as OfflinePicture[] | undefined)?.[cycle]);
        } else if (given) {
          writeEvents(slot, details, given as OfflineMidiEvent[], start, length);
        }
      }
      this.#runCycle(length);
      for (const port of ports.list.filter(({ direction }) => direction === 'output')) {
        const { name, details } = port;
        const slot = ports.slotOf(port);
        if (details.kind === 'audio') {
          const plane = new Float32Array(slot.buffer, slot.byteOffset, length);
          output(name, () => new Float32Array(frames)).set(plane, start);
        } else if (details.kind === 'pcm') {
          output(name, () => new Uint8Array(frames * frameBytes)).set(
            memory.subarray(0, length * frameBytes),
            start * frameBytes,
          );
        } else if (details.kind === 'video') {
          output<unknown[]>(name, () => [])[cycle] = this.#video.take(port);
        } else {
          output<unknown[]>(name, () => []).push(...readEvents(slot, details, start));
        }
      }
    }
    return Object.fromEntries(outputs) as OfflinePorts<Outputs>;
  }

  /** Calls the plugin's `pause`. The next run calls `start` again. */
  pause(): void {
    this.#runtime.obey({ type: 'state', state: 'paused' });
  }

  /** Calls the plugin's `pause`, `suspend` and `destroy`. Safe to call twice. */
  close(): void {
    this.#runtime.obey({ type: 'destroy' });
    this.#failure ??= new PipeWireError('ERR_CLOSED', 'The node was closed.');
  }

  /** Closes the node at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }

  /**
   * Runs the plugin's `create`, and gives a `'pcm'` port its format.
   * @hidden
   */
  async create(): Promise<this> {
    await this.#runtime.create();
    const port = this.#state.pcmPort;
    if (port?.details.kind !== 'pcm') return this;
    this.pcm = choosePcm(toPcmOffers(port.details.formats), this.#rate);
    this.#runtime.obey({ type: 'format', slot: port.slot, format: this.pcm });
    return this;
  }

  get #pcmFrameBytes(): number {
    return this.pcm ? ENCODING_BYTES[this.pcm.format] * this.pcm.channels : 0;
  }

  #lengthOf(inputs: Record<string, unknown>): number {
    const lengths = this.#runtime.ports.list.map(({ name, direction, details }) => {
      const data = (direction === 'input' && (inputs[name] as unknown[] | undefined)) || [];
      if (details.kind === 'midi')
        return (data as OfflineMidiEvent[]).reduce((end, { frame }) => Math.max(end, frame + 1), 0);
      if (details.kind === 'pcm') return Math.floor(data.length / this.#pcmFrameBytes);
      return data.length * (details.kind === 'video' ? this.#quantum : 1);
    });
    return Math.max(0, ...lengths) || this.#quantum;
  }

  #runCycle(frames: number): void {
    const { transport } = this;
    const rate = this.pcm?.rate ?? this.#rate;
    const { fields, words } = this.#runtime.facts;
    const time = this.#position / rate;
    const { bpm, beat, beatsPerBar, position } = transport;
    fields.set([time, this.#position, position, bpm, beat, beatsPerBar], CLOCK_FIELDS.time);
    const state = TRANSPORT_STATES.indexOf(transport.state);
    const nanoseconds = [(time * 1e9) % 2 ** 32, (time * 1e9) / 2 ** 32];
    words.set(
      [...nanoseconds, frames, rate, this.#rate, this.#quantum, 0, state],
      CLOCK_WORDS.nanosecondsLow,
    );
    if (!this.#failure) this.#runtime.runCycle();
    if (this.#failure) throw this.#failure;
    this.#position += frames;
    if (transport.state === 'running') transport.position += frames;
  }

  #receive(report: Report): void {
    this.#state.apply(report);
    if (report.type === 'message') this.messages.push(structuredClone(report.data));
    if (report.type === 'error') this.errors.push(unpackError(report));
    if (report.type === 'failed') this.#failure ??= unpackError(report);
  }
}

/**
 * Creates a plugin for unit tests, with no daemon. The code around `process` is the same as in a
 * graph.
 * @example
 * ```ts
 * const inverter = defineNode({
 *   name: 'inverter',
 *   inputs: { in: 'audio' },
 *   outputs: { out: 'audio' },
 *   create: () => ({
 *     process({ inputs, outputs, frames }) {
 *       for (let i = 0; i < frames; i++) outputs.out[i] = -inputs.in[i];
 *     },
 *   }),
 * });
 * const node = await createOfflineNode(inverter);
 * const { out } = node.run({ in: Float32Array.of(1, -0.5) }); // -1, 0.5
 * ```
 */
export function createOfflineNode<
  Inputs extends PortDeclarations,
  Outputs extends PortDeclarations,
  Props extends PropDeclarations,
>(
  definition: NodeDefinition<Inputs, Outputs, Props>,
  options: OfflineOptions = {},
): Promise<OfflineNode<Inputs, Outputs>> {
  return Promise.resolve().then(() =>
    new OfflineNode<Inputs, Outputs>(definition, options).create(),
  );
}
